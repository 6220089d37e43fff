"""Runs one trial on one kernel, and holds what happened against what the reference kernel did."""

from __future__ import annotations

import re
import select
import shlex
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pagelab import engine, options, terminal
from pagelab.errors import PagelabError, Panic, QemuError, TripleFault
from pagelab.experiment import Event
from pagelab.lab.model import Check, Lab
from pagelab.lab.trials import THE_END, Moment, Replay, Trial
from pagelab.machine.boot import Boot, Options

PASSED = "passed"
WRONG = "wrong answer"
NOT_WRITTEN = "not written yet"
COMPILE_ERROR = "compile error"
PANIC = "kernel panic"
TRIPLE_FAULT = "triple fault"
ENDLESS = "endless loop"
NOT_GRADED = "not graded"

MOST_EVENTS = 50_000
MOST_CHARACTERS = 300  # of anything that a student's kernel chose to say
BACKTRACE_SHOWN = 6


class Run(NamedTuple):
    """What one kernel made of a trial."""

    moments: list[Moment]
    last_fault: int
    said: list[str]  # the kernel's messages, and a replay's complaint
    verdict: str = PASSED  # or what it died of
    cause: str = ""


class Mark(NamedTuple):
    check: Check
    verdict: str
    text: str = ""  # what went wrong, and how to see it

    @property
    def score(self) -> int:
        return self.check.points if self.verdict == PASSED else 0


def _panic(text: str) -> tuple[str, str]:
    """The verdict for a panic, and its message with the functions of its backtrace."""
    message = text.split("\n")[0].replace("kernel panic: ", "")[:MOST_CHARACTERS]
    if message.startswith(NOT_WRITTEN):  # see labs/missing.h
        return NOT_WRITTEN, message
    functions = re.findall(r"^  0x\w+ (\w+)", text, re.M)[:BACKTRACE_SHOWN]
    return PANIC, f"{PANIC}: {message}" + f"\nin {' < '.join(functions)}" * bool(functions)


def _watch(boot: Boot, events: list[Event], seconds: float,
           cancelled: threading.Event) -> tuple[str, str]:
    """Gathers events until the machine stops, or must be stopped. Gives a verdict and a cause."""
    deadline = time.monotonic() + seconds
    try:
        while not boot.finished:
            if len(events) > MOST_EVENTS:
                return ENDLESS, f"{ENDLESS}: it was stopped after {MOST_EVENTS:,} events"
            if time.monotonic() > deadline or cancelled.is_set():
                return ENDLESS, f"{ENDLESS}: the kernel was still running after {seconds:g} seconds"
            select.select(boot.descriptors(), [], [], engine.POLL_SECONDS)
            select.select([boot.errors], [], [], engine.GATHER_SECONDS)
            for _, event in boot.poll():
                events.append(event)
    except Panic as error:
        return _panic(str(error))
    except TripleFault:
        return TRIPLE_FAULT, f"{TRIPLE_FAULT}: the CPU could not deliver an exception, and reset"
    except PagelabError as error:
        if isinstance(error, QemuError) and not boot.seen:
            raise  # no fault of the student's
        return PANIC, f"the machine stopped: {str(error)[:MOST_CHARACTERS]}"
    return PASSED, ""


def run(trial: Trial, kernel: Path | None, seconds: float, cancelled: threading.Event) -> Run:
    """`kernel` is the folder that holds kernel.elf, or None for the reference."""
    events: list[Event] = []
    machine = Options(build=str(kernel)) if kernel else Options()
    with options.workdir() as workdir, Boot([trial.experiment(workdir)], machine) as boot:
        try:
            verdict, cause = _watch(boot, events, seconds, cancelled)
            outcome = boot.outcomes[0]
            said = outcome.messages + outcome.output.splitlines() * isinstance(trial, Replay)
            return Run(list(trial.moments(events)), trial.last_fault(events),
                       [line[:MOST_CHARACTERS] for line in said[-2:]], verdict, cause)
        except (LookupError, TypeError, ValueError, AttributeError):
            # A kernel that writes over its own memory may report anything at all.
            return Run([], 0, [], PANIC, "the kernel's reports were garbled")


def _differences(trial: Trial, expected: Moment, actual: Moment) -> dict[str, str]:
    """What each value that is wrong should have been."""
    demands = {name: trial.demand(name, wanted, actual.values[name])
               for name, wanted in expected.values.items()}
    return {name: demand for name, demand in demands.items() if demand is not None}


def _side_by_side(expected: Moment, actual: Moment | None, wrong: dict[str, str]) -> str:
    rows = [["", "expected", "yours", ""]]
    for name, wanted in expected.values.items():
        if name in wrong or wanted != 0:
            found = str(actual.values[name])[:MOST_CHARACTERS] if actual else "-"
            rows.append([f"  {name}", wrong.get(name, str(wanted)), terminal.printable(found),
                         "<--" * (name in wrong)])
    return terminal.table(rows, left=4)


def _debug_command(lab: Lab, trial: Trial, index: int, fault: int, verdict: str) -> Iterator[str]:
    if verdict == ENDLESS:
        lead, stop = "To watch it (Ctrl-C, then `bt`, shows where it is)", ["--ex", "continue"]
    elif verdict in (PANIC, NOT_WRITTEN):
        lead, stop = "To stop at the panic", ["--ex", "continue"]
    else:
        lead, stop = "To stop in your code", [
            *(word for piece in lab.pieces for word in ("--ex", f"break {piece.function}")),
            "--ex", "continue"]
    if fault and verdict not in (PANIC, NOT_WRITTEN):
        lead, stop = f"To stop at fault {fault}, the last until then", ["--fault", str(fault)]
    yield f"{lead}:"
    yield "  " + shlex.join(["./pagelab", "debug", *stop, *trial.command(index)])


def mark(lab: Lab, check: Check, trial: Trial, expected: Sequence[Moment], actual: Run) -> Mark:
    """Finds the first moment at which the kernel went wrong, be it by a value or by dying."""
    index, wrong = 0, {}
    for wanted, found in zip(expected, actual.moments):
        if wanted.where != found.where or (wrong := _differences(trial, wanted, found)):
            break
        index += 1
    if index == len(expected) and actual.verdict == PASSED:
        return Mark(check, PASSED)
    if actual.verdict == NOT_WRITTEN and not wrong:
        return Mark(check, NOT_WRITTEN, actual.cause)

    index = min(index, len(expected) - 1)
    wanted = expected[index]
    verdict = WRONG if wrong or actual.verdict == PASSED else actual.verdict
    if wrong:
        fault = actual.moments[index].fault
        lines = [f"First difference at {wanted.where}:",
                 _side_by_side(wanted, actual.moments[index], wrong)]
        lines += [f"Later: {actual.cause}"] * bool(actual.cause)
    else:
        # A replay reports a fault only with its step, so the fatal one has not been counted.
        unreported = isinstance(trial, Replay) and 0 < index and wanted.fault > actual.last_fault
        fault = (actual.moments[index].fault if index < len(actual.moments)
                 else actual.last_fault + unreported)
        lines = [actual.cause or "The program did not get as far as it should."]
        if wanted.where != THE_END:
            lines += [f"It did not complete {wanted.where}:", _side_by_side(wanted, None, {})]
    lines += [f"It said: {line}" for line in actual.said]
    hints = [lab.hints[key] for key in (*wrong, verdict) if key in lab.hints]
    lines += [f"Hint: {hint}" for hint in (*hints[:1], check.hint)]
    lines += _debug_command(lab, trial, index, fault, verdict)
    return Mark(check, verdict, terminal.printable("\n".join(lines)))
