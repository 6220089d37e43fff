"""Runs one trial on one kernel, and says how that ended."""

from __future__ import annotations

import re
import select
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pagelab import engine, options
from pagelab.errors import Crash, PagelabError, QemuError, TripleFault
from pagelab.experiment import Event, Experiment
from pagelab.lab.stopwatch import Stopwatch
from pagelab.lab.trials import Moment, Replay, Trial
from pagelab.machine.boot import Boot, Options

PASSED = "passed"
WRONG = "wrong answer"
SHORT = "falls short"
NOT_WRITTEN = "not written yet"
COMPILE_ERROR = "compile error"
PANIC = "kernel panic"
TRIPLE_FAULT = "triple fault"
ENDLESS = "endless loop"
NOT_GRADED = "not graded"

PROGRAM = "program"  # what a student's is called, in a lab that leaves the kernel alone
MOST_EVENTS = 50_000
MOST_CHARACTERS = 300  # of anything that a student's kernel chose to say
BACKTRACE_SHOWN = 6

# A verdict, its cause, and the places of a crash.
Ending = tuple[str, str, Sequence[tuple[str, str, int]]]


class Run(NamedTuple):
    """What one kernel made of a trial."""

    moments: list[Moment]
    last_fault: int
    said: list[str]  # the kernel's messages, and a replay's complaint
    verdict: str = PASSED  # or what it died of
    cause: str = ""
    places: Sequence[tuple[str, str, int]] = ()  # of a crash: function, file and line, inmost first


def _crash(error: Crash) -> Ending:
    lines = str(error).split("\n")
    if isinstance(error, TripleFault):
        cause = f"{TRIPLE_FAULT}: the CPU could not deliver an exception, and reset"
        return TRIPLE_FAULT, "\n".join([cause, *(
            line for line in lines if line.startswith("likely cause"))]), error.places
    message = lines[0].replace("kernel panic: ", "")[:MOST_CHARACTERS]
    if message.startswith(NOT_WRITTEN):  # see labs/missing.h
        return NOT_WRITTEN, message, ()
    functions = re.findall(r"^  0x\w+ (\w+)", str(error), re.M)[:BACKTRACE_SHOWN]
    calls = f"\nin {' < '.join(functions)}" * bool(functions)
    return PANIC, f"{PANIC}: {message}{calls}", error.places


def _watch(boot: Boot, events: list[Event], seconds: float, cancelled: threading.Event) -> Ending:
    """Gathers events until the machine stops, or must be stopped."""
    watch = Stopwatch(boot.child.process.pid)
    try:
        while not boot.finished:
            if len(events) > MOST_EVENTS:
                return ENDLESS, f"{ENDLESS}: it was stopped after {MOST_EVENTS:,} events", ()
            if watch.seconds() > seconds or cancelled.is_set():
                return ENDLESS, (f"{ENDLESS}: the machine was still running after {seconds:g} "
                                 "seconds"), ()
            select.select(boot.descriptors(), [], [], engine.POLL_SECONDS)
            select.select([boot.errors], [], [], engine.GATHER_SECONDS)
            for _, event in boot.poll():
                events.append(event)
    except Crash as error:
        return _crash(error)
    except PagelabError as error:
        if isinstance(error, QemuError) and not boot.seen:
            raise  # no fault of the student's
        return PANIC, f"the machine stopped: {str(error)[:MOST_CHARACTERS]}", ()
    return PASSED, "", ()


def _on_build(experiments: list[Experiment],
              built: Path | None) -> tuple[list[Experiment], Options]:
    if built and (built / PROGRAM).exists():
        return [one._replace(programs=[one.programs[0]._replace(path=built / PROGRAM)])
                for one in experiments], Options()
    return experiments, Options(build=str(built)) if built else Options()


def run(trial: Trial, built: Path | None, seconds: float, cancelled: threading.Event) -> Run:
    """`built` is the folder that holds the student's kernel or program; None for the reference."""
    events: list[Event] = []
    with options.workdir() as workdir, Boot(*_on_build(trial.experiments(workdir), built)) as boot:
        try:
            ending = _watch(boot, events, seconds, cancelled)
            outcome = boot.outcomes[min(boot.completed, len(boot.outcomes) - 1)]
            if gap := re.search(f"(?m)^{NOT_WRITTEN}: .*", outcome.output):  # in a program
                ending = NOT_WRITTEN, gap[0][:MOST_CHARACTERS], ()
                events.clear()
            said = outcome.messages + outcome.output.splitlines() * isinstance(trial, Replay)
            return Run(list(trial.moments(events)), trial.last_fault(events),
                       [line[:MOST_CHARACTERS] for line in said[-2:]], *ending)
        except (LookupError, TypeError, ValueError, AttributeError):
            # A kernel that writes over its own memory may report anything at all.
            return Run([], 0, [], PANIC, "the kernel's reports were garbled")
