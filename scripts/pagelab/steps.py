"""The table that textbooks draw, from the kernel's `step` events with their pages named.

    reference  7  0  1  2  0
    frame 0    7  7  7  2  2      a column shows the frames after its reference
    frame 1    .  0  0  0  0
    frame 2    .  .  1  1  1
    fault      c  c  c  c
    victim              7
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pagelab.catalog import Policy
from pagelab.experiment import Event
from pagelab.terminal import paint, width

GAP = 2
EMPTY = "."
HAND = ">"
TICK = "t"

# The column at time 0, but for its frames.
BEFORE = {"index": -1, "page": "", "write": False, "fault": False, "cold": False, "victim": None,
          "writeback": False, "released": ()}

Cell = tuple[str, str]  # text and style


class Table:
    def __init__(self, steps: Sequence[Event], policy: Policy, tick: int = 0,
                 initial: Event | None = None) -> None:
        """`tick` is the number of references between ticks, or 0 to leave them unmarked.
        `initial` has the frames before the first step."""
        self.tick = tick if policy["ticks"] and tick <= len(steps) else 0
        steps = [*([{**BEFORE, **initial}] if initial else []), *steps]
        self.steps, self.policy = steps, policy
        self.frames = range(len(steps[0]["frames"]))
        if policy["shrinks"]:  # it may have been given far more frames than it takes
            self.frames = range(1 + max((frame for step in steps for frame in self.frames
                                         if step["frames"][frame] is not None), default=0))
        self.has_hand = any(step["hand"] is not None for step in steps)
        self.has_notes = any(any(step["notes"]) for step in steps)
        self.shows_referenced = ("referenced-bit" in policy["needs"]
                                 and "hits-in-replay" not in policy["needs"])
        self.shows_dirty = "dirty-bit" in policy["needs"] or any(
            step["write"] or any(step["dirty"]) for step in steps)
        # A step's index and a frame, where the policy had the page written back and kept it.
        self.cleaned = {(step["index"], frame) for before, step in zip(steps, steps[1:])
                        for frame in self.frames if before["frames"][frame] == step["frames"][frame]
                        and before["dirty"][frame] and not step["dirty"][frame]}

    def lines(self, columns: int) -> Iterator[str]:
        """The table, in as many parts as a terminal of that width needs, and its key."""
        labels = self._labels()
        margin = max(map(len, labels))
        part: list[tuple[list[Cell], int]] = []
        used = margin
        for step in self.steps:
            column = self._column(step)
            size = GAP + max(width(text) for text, _ in column)
            if part and used + size > columns:
                yield from _draw(labels, margin, part)
                part, used = [], margin
            part.append((column, size))
            used += size
        yield from _draw(labels, margin, part)
        yield from _fill(self._key(), columns)

    def _labels(self) -> list[str]:
        labels = ["time", "reference", *(f"frame {frame}" for frame in self.frames),
                  "fault", "victim", *["released", "resident"] * self.policy["shrinks"],
                  *["tick"] * bool(self.tick)]
        for name, shown in (("bits", self.shows_referenced or self.shows_dirty),
                            ("note", self.has_notes)):
            if shown:
                labels += ["", *(f"{name} {frame}" for frame in self.frames)]
        return labels

    def _column(self, step: Event) -> list[Cell]:
        style = "blue" if step["cold"] else "red"
        cells = [(str(step["index"] + 1), "dim"), (step["page"] + "w" * step["write"], "bold")]
        for frame, page in zip(self.frames, step["frames"]):
            text = HAND * (step["hand"] == frame) + (EMPTY if page is None else page)
            loaded = step["fault"] and page == step["page"]
            cells.append((text, style if loaded else "dim" if page is None else ""))
        cells.append((("c" if step["cold"] else "F") * step["fault"], style))
        cells.append(((step["victim"] or "") + "*" * step["writeback"], "yellow"))
        if self.policy["shrinks"]:
            released = ",".join(one["page"] + "*" * one["writeback"] for one in step["released"])
            cells += [(released, "yellow"), (str(len(resident(step))), "")]
        if self.tick:
            cells.append((TICK * (step["index"] >= 0 and (step["index"] + 1) % self.tick == 0), ""))
        if self.shows_referenced or self.shows_dirty:
            cells += [("", ""), *((self._bits(step, frame), "") for frame in self.frames)]
        if self.has_notes:
            cells += [("", ""), *((step["notes"][frame], "") for frame in self.frames)]
        return cells

    def _bits(self, step: Event, frame: int) -> str:
        if step["frames"][frame] is None:
            return ""
        dirty = "*" if (step["index"], frame) in self.cleaned else "-M"[step["dirty"][frame]]
        return "-R"[step["referenced"][frame]] * self.shows_referenced + dirty * self.shows_dirty

    def _key(self) -> list[str]:
        entries = {
            "c: cold fault (first use)": True,
            "F: capacity fault (evicted earlier)": True,
            "w: write": any(step["write"] for step in self.steps),
            "*: written back": self.cleaned or any(
                one["writeback"] for step in self.steps for one in (step, *step["released"])),
            "released: pages that gave their frames back": self.policy["shrinks"],
            f"{HAND}: the hand": self.has_hand,
            f"{TICK}: a tick follows the reference": self.tick,
            "R: referenced": self.shows_referenced,
            "M: modified": self.shows_dirty,
            f"note: {self.policy['legend']}": self.has_notes and self.policy["legend"],
        }
        return [f"{entry}." for entry, shown in entries.items() if shown]


def _fill(sentences: Sequence[str], columns: int) -> list[str]:
    """Lines that break inside a sentence only when it is too long for one."""
    lines: list[str] = []
    for sentence in sentences:
        for piece in [sentence] if len(sentence) <= columns else sentence.split():
            if lines and len(lines[-1]) + 1 + len(piece) <= columns:
                lines[-1] += f" {piece}"
            else:
                lines.append(piece)
    return lines


def _draw(labels: Sequence[str], margin: int,
          part: Sequence[tuple[list[Cell], int]]) -> Iterator[str]:
    for row, label in enumerate(labels):
        line = label.ljust(margin)
        for column, size in part:
            text, style = column[row]
            line += " " * (size - width(text)) + (text and paint(text, style))
        yield line.rstrip()
    yield ""


def tick_table(ticks: Sequence[Event], pages: int, columns: int) -> Iterator[str]:
    """For rbits: a row for each page, and the policy's note on it after each tick."""
    labels = ["tick", *(f"page {page}" for page in ticks[0]["frames"][:pages])]
    margin = max(map(len, labels))
    size = GAP + max(len(text) for tick in ticks for text in (str(tick["tick"]), *tick["notes"]))
    fit = max((columns - margin) // size, 1)
    for first in range(0, len(ticks), fit):
        yield from _draw(labels, margin, [
            ([(str(tick["tick"]), "dim"), *((note, "") for note in tick["notes"][:pages])], size)
            for tick in ticks[first:first + fit]])


def resident(step: Event) -> list[str]:
    return [page for page in step["frames"] if page is not None]


def fault_sentence(number: int, step: Event) -> str:
    """The reason is the policy's own."""
    page = step["page"]
    where = f" frame {step['frames'].index(page)}" if page in step["frames"] else " a frame"
    line = f"Fault {number}, at time {step['index'] + 1}: page {page} takes{where}"
    if step["victim"] is None:
        return f"{line}, which is free"
    return f"{line} from page {step['victim']}{_fate(step)}"


def _fate(eviction: Event) -> str:
    return (" (dirty, so written back)" * bool(eviction["writeback"])
            + f": {eviction['reason']}" * bool(eviction["reason"]))


def release_sentences(step: Event) -> Iterator[str]:
    for one in step["released"]:
        yield f"After time {step['index'] + 1}, page {one['page']} is released{_fate(one)}."


def explain(steps: Sequence[Event]) -> Iterator[str]:
    """A sentence for each fault, and for each page that leaves without one."""
    faults = 0
    for step in steps:
        if step["fault"]:
            faults += 1
            then = f" [then {step['state']}]" if step["state"] else ""
            yield f"{fault_sentence(faults, step)}{then}."
        yield from release_sentences(step)
