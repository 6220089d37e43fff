"""The experiments that checks are made of, and what is compared in each.

A student's code takes another number of instructions than the reference's, so nothing that is
compared exactly may depend on time. A replay has no clock. A probe ends within one time slice. Of
other programs only the output counts, or a figure that must be near the reference's.
"""

from __future__ import annotations

import shlex
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Union

from pagelab import paths
from pagelab.catalog import Value
from pagelab.experiment import PAGE_SIZE, Event, Experiment, Program
from pagelab.quiz.exercises import Dice

Settings = Mapping[str, Value]
Shown = Union[str, float]

THE_END = "the end of the run"
MOST_FAULTS_TRACED = 5000
AUDITED: Settings = {"check": "on"}
# Exit statuses: 128 and the number of the signal.
BUS_ERROR, KILLED, SEGMENTATION_FAULT = 135, 137, 139


class Moment(NamedTuple):
    """What a kernel had done at one point of a trial."""

    where: str
    values: dict[str, Shown]
    fault: int = 0  # the number of the fault to stop at, to see it happen; 0 for none


def _of_kind(events: Sequence[Event], kind: str) -> list[Event]:
    return [event for event in events if event["event"] == kind]


def as_options(settings: Settings) -> list[str]:
    return [word for key, value in settings.items() for word in (
        (f"--{key}", str(value)) if key in ("policy", "frames") else ("--set", f"{key}={value}"))]


def ending(result: Event) -> dict[str, Shown]:
    return {"exit status": result["exit_status"], "frames leaked": result["leaked_frames"],
            "slots leaked": result["leaked_slots"], "records leaked": result["leaked_blocks"]}


def _row(cells: Sequence[object]) -> str:
    return " ".join("." if cell is None else str(cell) for cell in cells)


class Trial:
    """One boot. `settings` are those that a person would give to repeat it."""

    settings: Settings
    exit_status = 0  # with the reference kernel
    stand_in: Trial | None = None  # for the reference kernel, if it cannot run this one

    def experiment(self, workdir: Path) -> Experiment:
        raise NotImplementedError

    def experiments(self, workdir: Path) -> list[Experiment]:
        return [self.experiment(workdir)]

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        """What the events tell, even if the kernel died half-way."""
        raise NotImplementedError

    def command(self, moment: int) -> list[str]:
        """The words after `pagelab` that repeat it, at least as far as that moment."""
        raise NotImplementedError

    def demand(self, name: str, expected: Shown, actual: Shown) -> str | None:
        """What a value should have been, or None if it will do."""
        return None if actual == expected else str(expected)

    def yardsticks(self) -> Iterator[Trial]:
        """What the reference kernel runs, to give the moments that are expected."""
        yield self.stand_in or self

    def is_sound(self, last: Moment) -> bool:
        """Whether the reference kernel ended as it was meant to."""
        return (last.values.get("exit status", 0), last.values.get("frames leaked")) == (
            self.exit_status, 0)

    def last_fault(self, events: Sequence[Event]) -> int:
        return int(max((fault["number"] for fault in _of_kind(events, "fault")), default=0))


class Replay(Trial):
    """A reference string, compared after each reference. `shown` names more of STATE to compare."""

    STATE = {"R bits": "referenced", "M bits": "dirty", "counters": "notes", "ages": "notes",
             "queue places": "notes"}

    def __init__(self, references: str, *shown: str, **settings: Value) -> None:
        self.words, self.shown, self.settings = references.split(), shown, {**settings, **AUDITED}
        self.pages = list(dict.fromkeys(word.rstrip("w") for word in self.words))

    def experiment(self, workdir: Path) -> Experiment:
        file = workdir / "references"
        file.write_bytes(b"".join(
            struct.pack("<I", self.pages.index(word.rstrip("w")) << 1 | word.endswith("w"))
            for word in self.words))
        return Experiment.replay(file, len(self.words), len(self.pages),
                                 {**self.settings, "steps": len(self.words)})

    def _page(self, page: int | None) -> str | None:
        return None if page is None else self.pages[page]

    def _values(self, step: Event) -> dict[str, Shown]:
        values: dict[str, Shown] = {
            "access": f"fault ({step['source']})" if step["fault"] else "hit",
            "victim": self._page(step["victim"]) or "none",
            "write-back": "yes" if step["writeback"] else "no",
            "frames": _row([self._page(page) for page in step["frames"]]),
        }
        for name in self.shown:
            values[name] = f"at frame {step['hand']}" if name == "hand" else _row([
                None if page is None else cell
                for page, cell in zip(step["frames"], step[self.STATE[name]])])
        return values

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        faults = 0
        steps = _of_kind(events, "step")
        for number, (word, step) in enumerate(zip(self.words, steps), 1):
            faults += step["fault"]
            access = "a write to" if word.endswith("w") else "a read of"
            yield Moment(f"reference {number} of {len(self.words)}, {access} page "
                         f"{word.rstrip('w')}", self._values(step), faults)
        for result in _of_kind(events, "result") if len(steps) == len(self.words) else ():
            counts = {"write-backs in all": result["writebacks"], **ending(result)}
            yield Moment(THE_END, counts, faults)

    def command(self, moment: int) -> list[str]:
        return ["replay", *as_options(self.settings), *self.words[:moment + 1]]

    def last_fault(self, events: Sequence[Event]) -> int:
        return sum(step["fault"] for step in _of_kind(events, "step"))


class Probe(Trial):
    """Steps for user/probe.c, compared after each: its result, and the faults that it took.

    Only faults on pages that the steps name count, since the program's own depend on its compiler.
    Give count_faults=False where right solutions may differ in their faults. With the setting
    `steps`, the R and M bits of those pages are compared too, as a step's last fault left them.
    """

    def __init__(self, steps: str, /, count_faults: bool = True, exit_status: int = 0,
                 **settings: Value) -> None:
        self.steps, self.exit_status = steps.split(), exit_status
        self.settings = {"frames": 128, "tick_ms": 1000, **AUDITED, **settings}
        addresses = [int(step.split(":")[1], 0) for step in self.steps if ":0x" in step]
        self.watched = {address // PAGE_SIZE for address in addresses if count_faults}

    def experiment(self, workdir: Path) -> Experiment:
        return Experiment({**self.settings, "trace": "on", "trace_limit": MOST_FAULTS_TRACED},
                          [Program.bundled("probe", *self.steps)])

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        text, count, latest = "", 0, 0
        faults: list[Event] = []

        def moment(where: str, values: dict[str, Shown]) -> Moment:
            if self.watched:
                values["faults"] = ", ".join(fault["source"] for fault in faults) or "none"
            if "steps" in self.settings:
                values.update({name: self._bits(faults, key)
                               for name, key in (("R bits", "referenced"), ("M bits", "dirty"))})
            return Moment(where, values, faults[0]["number"] if faults else latest)

        for event in events:
            if event["event"] == "fault":
                latest = event["number"]
                if event["address"] // PAGE_SIZE in self.watched:
                    faults.append(event)
            elif event["event"] == "result":
                yield moment(THE_END, ending(event))
            elif event["event"] == "output":
                *lines, text = (text + event["data"].decode(errors="replace")).split("\n")
                for step, _, outcome in (line.partition(" -> ") for line in lines):
                    count += 1
                    yield moment(f"line {count} of probe's output",
                                 {"step": step, "result": outcome})
                    faults = []

    def _bits(self, faults: Sequence[Event], key: str) -> str:
        """Of the named pages that are resident, in order of address."""
        return _row([fault[key][fault["frames"].index(page)] for fault in faults[-1:]
                     for page in sorted(self.watched) if page in fault["frames"]])

    def command(self, moment: int) -> list[str]:
        return ["run", *as_options(self.settings), "probe", *self.steps]


class Programs(Trial):
    """Programs that check their own data, started together: bundled, or named by a path."""

    def __init__(self, *lines: str, **settings: Value) -> None:
        self.lines, self.settings = lines, settings

    def experiment(self, workdir: Path) -> Experiment:
        return Experiment(self.settings, [
            Program.from_file(paths.ROOT / name, *args) if "/" in name
            else Program.bundled(name, *args) for name, *args in map(str.split, self.lines)])

    def values(self, events: Sequence[Event], result: Event) -> dict[str, Shown]:
        written = b"".join(event["data"] for event in _of_kind(events, "output"))
        return {"output": "; ".join(sorted(written.decode(errors="replace").splitlines()))}

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        for result in _of_kind(events, "result"):
            yield Moment(THE_END, {**self.values(events, result), **ending(result)})

    def command(self, moment: int) -> list[str]:
        first, *others = self.lines
        if others and set(others) == {first}:
            company = ["--copies", str(len(self.lines))]
        else:
            company = [word for line in others for word in ("--also", line)]
        return ["run", *as_options(self.settings), *company, *shlex.split(first)]


class Transcript(Programs):
    """One program, compared after each line that it prints in the form `step -> result`."""

    def __init__(self, line: str, exit_status: int = 0, **settings: Value) -> None:
        super().__init__(line, **settings)
        self.exit_status = exit_status

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        written = b"".join(event["data"] for event in _of_kind(events, "output"))
        for number, line in enumerate(written.decode(errors="replace").splitlines(), 1):
            step, _, outcome = line.partition(" -> ")
            yield Moment(f"line {number} of the output", {"step": step, "result": outcome})
        for result in _of_kind(events, "result"):
            yield Moment(THE_END, ending(result))


class Ordeal(Trial):
    """Short runs of probe, one after another in one boot, with races or failures in them.

    Which allocation fails, or who wins a race, depends on the solution. So a process may end with
    any of `statuses`. What counts is that no `is` step finds wrong data, that nothing leaks, and
    that the counts named in `flags` are 0 in the same runs.
    """

    def __init__(self, runs: Sequence[Programs], statuses: Sequence[int] = (0,),
                 flags: Sequence[str] = ()) -> None:
        self.runs, self.statuses, self.flags = runs, statuses, flags

    def experiments(self, workdir: Path) -> list[Experiment]:
        return [run.experiment(workdir) for run in self.runs]

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        number, text = 1, ""
        for event in events:
            if event["event"] == "output":
                text += event["data"].decode(errors="replace")
            elif event["event"] == "result":
                wrong = [line for line in text.splitlines() if "wrong data" in line]
                odd = [process["exit_status"] for process in event["processes"]
                       if process["exit_status"] not in self.statuses]
                values = {"wrong data": (wrong or ["none"])[0], **ending(event),
                          "exit status": (odd or [0])[0],
                          **{name: "some" if event[name] else "none" for name in self.flags}}
                yield Moment(f"run {number} of {len(self.runs)}", values)
                number, text = number + 1, ""

    def command(self, moment: int) -> list[str]:
        return self.runs[moment].command(0)


class Figure(NamedTuple):
    """A measure of a run, and how far it may lie below and above the reference's."""

    name: str
    measure: Callable[[Event, Sequence[Event]], float]  # of the result and the samples
    below: float | None = 0  # None for any distance
    above: float | None = 0


class Measured(Programs):
    """Programs whose figures depend on time, and so need only be near the reference's."""

    def __init__(self, figures: Sequence[Figure], *lines: str, **settings: Value) -> None:
        super().__init__(*lines, **settings)
        self.figures = {figure.name: figure for figure in figures}

    def values(self, events: Sequence[Event], result: Event) -> dict[str, Shown]:
        samples = _of_kind(events, "sample")
        return {name: round(figure.measure(result, samples))
                for name, figure in self.figures.items()}

    def demand(self, name: str, expected: Shown, actual: Shown) -> str | None:
        if name not in self.figures:
            return super().demand(name, expected, actual)
        figure, centre = self.figures[name], float(expected)
        if figure.below is not None and float(actual) < centre - figure.below:
            return f"{expected}" + f" (at least {centre - figure.below:g})" * bool(figure.below)
        if figure.above is not None and float(actual) > centre + figure.above:
            return f"{expected}" + f" (at most {centre + figure.above:g})" * bool(figure.above)
        return None


def references(dice: Dice, count: int, pages: int, write_percent: int = 0) -> str:
    """A string with some locality: a reference is often to one of the last three pages."""
    drawn: list[int] = []
    for _ in range(count):
        near = drawn and dice.chance(40)
        drawn.append(dice.pick(drawn[-3:]) if near else dice.between(0, pages - 1))
    return " ".join(f"{page}{'w' * dice.chance(write_percent)}" for page in drawn)


def area(dice: Dice) -> int:
    """The start of a page table's 4 MiB, with 64 MiB after it that no program uses."""
    return dice.between(0x40, 0x27f) << 22


def word_in(dice: Dice, start: int, page: int = 0) -> str:
    """The address of some word in a page of the mapping at `start`."""
    return hex(start + page * PAGE_SIZE + 4 * dice.between(0, PAGE_SIZE // 4 - 1))


def value(dice: Dice) -> int:
    return dice.between(1000, 9999)
