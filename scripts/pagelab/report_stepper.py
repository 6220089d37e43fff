"""The data behind the report's stepper (templates/report.js).

A small pool is stepped reference by reference, from `step` events. A program or a large pool is
stepped fault by fault, from `fault` events, which leave out the state of the other frames.
Both become steps with these keys, where pages and notes are indices into `strings`:

    page, write, frame, fault (its number, or 0), cold, victim, writeback, sentence,
    written (pages now known to have a copy on the disk)
    and from `step` events: frames, referenced, dirty, notes, hand, state
"""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pagelab import catalog, options, results, steps
from pagelab.experiment import PAGE_SIZE, REFERENCES, Event, Experiment, Outcome
from pagelab.inputs import References
from pagelab.terminal import count

REPLAY_ARENA = 0x10000000  # lib/abi.h

TABLE_FRAMES_MAX = 32
STEPS_MAX, STEPS_WANTED = 1000, 200
# A step costs as much, in events and in the page, as its frames and this many more. The budget
# keeps the data under 2.5 MB.
STEP_CELLS, CELLS_MAX = 24, 120_000
FAULTS_MAX, FAULTS_IN_ALL = 1500, 4000

SOURCES = {"zero": "filled with zeros", "file": "read from its file", "swap": "read from swap",
           "copy": "copied, since it was shared"}


class Choice(NamedTuple):
    unit: str  # "reference" or "fault"
    limit: int  # of those, in each run
    size: int  # the number of frames that is shown first
    experiments: list[Experiment]


def _shortened(experiment: Experiment, words: Path, length: int) -> Experiment:
    """A replay of only its first references, unless the policy looks beyond them."""
    if experiment.needs_future():
        return experiment
    return experiment._replace(files={REFERENCES: words}, references=length)


def choose(experiments: Sequence[Experiment], focus: int, references: References | None,
           workdir: Path) -> Choice:
    """Chooses the runs to step through: as many sizes near `focus` as the budget allows."""
    policies = len({one.setting("policy") for one in experiments})
    sizes = sorted({int(one.setting("frames")) for one in experiments},
                   key=lambda size: (abs(size - focus), size))
    sizes = [size for size in sizes if size <= TABLE_FRAMES_MAX]
    if not references or not sizes:
        limit = min(FAULTS_MAX, FAULTS_IN_ALL // policies)
        return Choice("fault", limit, focus, [
            one.changed(trace="on", trace_every=1, trace_limit=limit)
            for one in experiments if one.setting("frames") == focus])

    def affordable() -> int:
        return CELLS_MAX // (policies * sum(size + STEP_CELLS for size in sizes))

    while len(sizes) > 1 and affordable() < min(references.count, STEPS_WANTED):
        sizes.pop()
    limit = min(references.count, STEPS_MAX, affordable())
    beginning = workdir / "beginning"
    with open(references.path, "rb") as words:
        beginning.write_bytes(words.read(4 * limit))
    return Choice("reference", limit, sizes[0], [
        _shortened(one, beginning, limit).changed(steps=limit)
        for one in experiments if one.setting("frames") in sizes])


def replayed_page(address: int) -> int:
    return (address - REPLAY_ARENA) // PAGE_SIZE


class Strings(dict[str, int]):
    """Numbers each distinct text, since a page's name stands in thousands of cells."""

    def add(self, text: str | None) -> int | None:
        return None if text is None else self.setdefault(text, len(self))


def _reference_steps(outcome: Outcome, references: References, strings: Strings) -> Iterator[Event]:
    named = [results.name_step(step, references) for step in outcome.steps]
    sentences = enumerate(steps.explain([{**step, "state": ""} for step in named]), 1)
    was_dirty: set[str] = set()
    for step in named:
        page, frames = step["page"], step["frames"]
        frame = frames.index(page) if page in frames else None
        if step["fault"]:
            number, sentence = next(sentences)
            sentence += f" Page {page} is {SOURCES[step['source']]}." if step["source"] else ""
        else:
            number = 0
            sentence = f"Hit, at time {step['index'] + 1}: page {page} is in frame {frame}."
        dirty = {name for name, bit in zip(frames, step["dirty"]) if bit}
        yield {
            **{key: step[key] for key in ("write", "cold", "writeback", "hand", "state")},
            **{key: "".join(map(str, step[key])) for key in ("referenced", "dirty")},
            **{key: list(map(strings.add, step[key])) for key in ("frames", "notes")},
            "page": strings.add(page), "victim": strings.add(step["victim"]), "frame": frame,
            "fault": number, "sentence": sentence,
            "written": list(map(strings.add, sorted(was_dirty - dirty))),
        }
        was_dirty = dirty


def _fault_steps(outcome: Outcome, references: References | None,
                 strings: Strings) -> Iterator[Event]:
    several = len(outcome.result.get("processes", ())) > 1

    def name(event: Event) -> str:
        if references:
            return references.name(replayed_page(event["address"]))
        return f"{event['pid']}:" * several + hex(event["address"] // PAGE_SIZE)

    evicted = set()
    for fault in outcome.faults:
        page, victim = name(fault), fault["victim"]
        cause = (f"time {fault['time'] + 1:,}" if references else
                 f"{fault['time'] / 1000:,.3f} ms, as pid {fault['pid']} "
                 f"{'writes' if fault['write'] else 'reads'} 0x{fault['address']:08x} "
                 f"({fault['region']})")
        sentence = f"Fault {fault['number']}, at {cause}: page {page} takes frame {fault['frame']}"
        written = [page] * (fault["source"] == "swap")
        if victim:
            sentence += f" from page {name(victim)}"
            sentence += " (dirty, so written back)" * victim["writeback"]
            sentence += f": {victim['reason']}" if victim["reason"] else ""
            written += [name(victim)] * victim["writeback"]
        yield {
            "page": strings.add(page), "write": fault["write"], "frame": fault["frame"],
            "fault": fault["number"], "cold": page not in evicted and fault["source"] != "swap",
            "victim": strings.add(victim and name(victim)),
            "writeback": bool(victim and victim["writeback"]),
            "written": list(map(strings.add, written)),
            "sentence": sentence + ", which is free" * (not victim)
            + f". Page {page} is {SOURCES[fault['source']]}.",
        }
        if victim:
            evicted.add(name(victim))


def _option(name: str, value: object) -> list[str]:
    """A value that begins with a dash must be joined to its option."""
    dashed = str(value).startswith("-") and value != "-"
    return [] if value is None else [f"{name}={value}"] if dashed else [name, str(value)]


def _input_words(args: argparse.Namespace) -> list[str]:
    """The end of a `replay` or `run` command that has the report's input."""
    words = _option("--boot", None if args.boot == "direct" else args.boot)
    if args.run is not None:
        copies = options.copies_list(args.copies or ["1"])[-1]
        words += _option("--copies", copies if copies > 1 else None)
        for name, values in (("--also", args.also), ("--data", args.data)):
            words += [word for value in values for word in _option(name, value)]
        return words + shlex.split(args.run)
    for name, value in (("--format", args.format), ("--page-size", args.page_size),
                        ("--encoding", args.encoding), ("--file", args.file)):
        words += _option(name, value)
    return [*words, *args.references]


def _quote(word: str) -> str:
    """For a shell. Control characters are spelled out, so that they survive being copied."""
    if word.isprintable():
        return shlex.quote(word)
    data = word.encode(errors="surrogateescape")
    return "$'" + "".join(chr(byte) if 32 <= byte < 127 and byte not in b"'\\" else f"\\x{byte:02x}"
                          for byte in data) + "'"


def _command(args: argparse.Namespace, experiment: Experiment) -> str:
    """What stands between `debug --fault N` and the input."""
    # Reporting faults takes a program time, so it must be done again to meet the same fault.
    names = [*options.common_settings(args), *["trace", "trace_limit"] * (args.run is not None)]
    words = ["replay" if args.run is None else "run"]
    for name in dict.fromkeys(["policy", "frames", *names]):
        value = experiment.setting(name)
        words += [f"--{name}", str(value)] if name in ("policy", "frames") else [
            "--set", f"{name}={value}"]
    return shlex.join(words)


def data(args: argparse.Namespace, chosen: Choice, outcomes: Sequence[Outcome],
         references: References | None) -> dict[str, Any]:
    strings = Strings()
    runs = [{
        "policy": one.setting("policy"), "frames": one.setting("frames"),
        "legend": catalog.policy(str(one.setting("policy")))["legend"],
        "command": _command(args, one),
        "steps": list(_reference_steps(outcome, references, strings)
                      if references and chosen.unit == "reference"
                      else _fault_steps(outcome, references, strings)),
    } for one, outcome in zip(chosen.experiments, outcomes)]
    return {
        "unit": chosen.unit, "runs": runs, "strings": list(strings), "size": chosen.size,
        "sizes": sorted({int(one.setting("frames")) for one in chosen.experiments}),
        "policies": list(dict.fromkeys(one.setting("policy") for one in chosen.experiments)),
        "input": " ".join(map(_quote, _input_words(args))),
    }


def notes(args: argparse.Namespace, chosen: Choice, answers: Sequence[Event],
          references: References | None) -> Iterator[str]:
    """What the stepper leaves out."""
    shown = {one.setting("frames") for one in chosen.experiments}
    if len(shown) < len({answer["frames"] for answer in answers}):
        yield "Thinned: the stepper has only some of the sizes; --frames chooses others."
    if references and chosen.unit == "reference":
        if chosen.limit < references.count:
            yield (f"Thinned: the stepper has the first {chosen.limit:,} of "
                   f"{count(references.count, 'reference')}.")
    else:
        if any(answer["faults"] > chosen.limit for answer in answers if answer["frames"] in shown):
            yield f"Thinned: the stepper has the first {count(chosen.limit, 'fault')} of each run."
        yield ("Each frame shows the last page that a fault put there. " + (
            f"With at most {TABLE_FRAMES_MAX} frames, each reference is a step, with the hand and "
            "the bits." if references else
            "A page is named by its address divided by 4,096, after its pid if there are several."))
    if args.file == "-":
        yield "The debug command needs the same standard input; a file is easier."
