"""Runs experiments: many to a boot where that changes nothing, and on every core."""

from __future__ import annotations

import os
import select
import signal
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from pagelab import terminal
from pagelab.errors import PagelabError, Panic, Timeout, UsageError
from pagelab.experiment import Event, Experiment, Outcome
from pagelab.machine import archive
from pagelab.machine.boot import Boot, Options

__all__ = ["Options", "run", "run_one"]

# Told of each event as it comes, and of the index of its experiment.
Listener = Callable[[int, Event], None]

MOST_MACHINES = 8
# With no deadline, how long one experiment may take.
EXPERIMENT_SECONDS = 600
# A boot costs about as much as a tenth of this many references.
REFERENCES_A_BOOT = 300_000
POLL_SECONDS = 0.25
# QEMU writes events a byte at a time; waking for each would slow it down several times.
GATHER_SECONDS = 0.004


def run(experiments: Sequence[Experiment], options: Options = Options(),
        listener: Listener | None = None) -> list[Outcome]:
    """Gives each experiment's outcome, in order, or raises the first failure.

    A program's exit status is no failure, but a replay that does not reach its end is.
    """
    machines = min(cores(), MOST_MACHINES)
    waiting = deque(_plan(experiments, machines))
    running: dict[Boot, list[int]] = {}
    outcomes: dict[int, Outcome] = {}
    with ExitStack() as stack:
        while waiting or running:
            while waiting and len(running) < machines:
                indices = waiting.popleft()
                boot = stack.enter_context(Boot([experiments[i] for i in indices], options))
                running[boot] = indices
                outcomes.update(zip(indices, boot.outcomes))
            _wait(list(running), gather=options.engine == "kernel")
            for boot, indices in list(running.items()):
                for position, event in boot.poll():
                    if event["event"] == "result" and boot.experiments[position].references:
                        _check_replay(boot.outcomes[position])
                    if event["event"] == "progress":
                        stack.callback(terminal.progress, "")
                        terminal.progress(f"Tracked {event['references']:,} references; "
                                          "--set track=window is quicker, and approximate")
                    if listener:
                        listener(indices[position], event)
                if boot.finished:
                    boot.close()
                    del running[boot]
                else:
                    check_time(boot)
    return [outcomes[index] for index in range(len(experiments))]


def run_one(experiment: Experiment, options: Options = Options(),
            listener: Listener | None = None) -> Outcome:
    return run([experiment], options, listener)[0]


def check_time(boot: Boot) -> None:
    """Raises Timeout once the deadline has passed. A person at the console has no limit."""
    deadline, limit = boot.options.deadline, "the limit that --timeout set"
    if deadline is None and not boot.options.interactive:
        deadline = boot.progress_time + EXPERIMENT_SECONDS
        limit = f"{EXPERIMENT_SECONDS} seconds; --timeout SECONDS allows more"
    if deadline is not None and time.monotonic() > deadline:
        boot.check_version()
        silent = boot.options.engine == "kernel" and not boot.seen
        state = "the kernel had not started" if silent else "still running"
        raise Timeout(f"time-out: {state} after {limit}")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _plan(experiments: Sequence[Experiment], cores: int) -> list[list[int]]:
    """Groups the experiments' indices into boots.

    A program's timing depends on what ran before it, so it boots alone and its result is the
    same in any company. A replay has no clock.
    """
    groups: dict[object, list[int]] = {}
    for index, experiment in enumerate(experiments):
        machine = (*archive.boot_settings(experiment).items(), *experiment.files.items())
        groups.setdefault(machine if experiment.references else index, []).append(index)
    boots = []
    for indices in groups.values():
        work = sum(experiments[index].references for index in indices)
        count = min(len(indices), max(cores // len(groups), work // REFERENCES_A_BOOT, 1))
        boots += [indices[first::count] for first in range(count)]
    return boots


def _wait(boots: Sequence[Boot], gather: bool) -> None:
    select.select([fd for boot in boots for fd in boot.descriptors()], [], [], POLL_SECONDS)
    if gather:
        # Standard error closes as QEMU ends, so the last events are not kept waiting.
        select.select([boot.errors for boot in boots], [], [], GATHER_SECONDS)


def _check_replay(outcome: Outcome) -> None:
    status = outcome.result["exit_status"]
    if status == 0:
        return
    if status == UsageError.status and outcome.messages and not outcome.output:
        raise UsageError("\n".join(outcome.messages))  # the scene was refused
    kinds: dict[int, type[PagelabError]] = {
        UsageError.status: UsageError,  # it could not begin
        128 + signal.SIGKILL: UsageError,  # the settings left it too little memory
    }
    said = "\n".join([*outcome.messages, outcome.output]).strip()
    raise kinds.get(status, Panic)(
        f"the replay under {outcome.result['policy']} failed with status {status}:\n{said}")
