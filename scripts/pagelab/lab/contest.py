"""Trials that have no right answer: a policy earns points by how it compares with Clock and OPT."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from copy import copy
from pathlib import Path

from pagelab import engine
from pagelab.experiment import Event, Experiment, Program
from pagelab.input import programs
from pagelab.lab.trials import THE_END, Moment, Trial, as_options, ending
from pagelab.machine import qemu

GAP_CLOSED, INSTRUCTIONS = "gap_closed", "instructions_per_fault"
INSTRUCTIONS_A_MS = qemu.TSC_KHZ >> qemu.ICOUNT_SHIFT
TRAPPED = "references trapped"
WORDS_SHOWN = 400


class Contest(Trial):
    """`work` is a string of pages or a program's line.

    The figure is the percentage that the policy closes of the gap between Clock's faults and OPT's.
    It earns no points at `nothing` and all of them at `full`, and in proportion between.
    """

    RIVALS: Sequence[str] = ("clock", "opt")

    def __init__(self, policy: str, frames: int, work: Sequence[int] | str, nothing: int,
                 full: int) -> None:
        self.settings = {"policy": policy, "frames": frames}
        self.work, self.nothing, self.full = work, nothing, full

    def yardsticks(self) -> Iterator[Trial]:
        for policy in self.RIVALS:
            rival = copy(self)
            rival.settings = {**self.settings, "policy": policy}
            yield rival

    def experiment(self, workdir: Path) -> Experiment:
        if isinstance(self.work, str):
            experiment = Experiment(self.settings, [Program.bundled(*self.work.split())])
            if self.settings["policy"] == "opt":
                [experiment] = programs.with_future([experiment], engine.Options(), workdir)
            return experiment
        numbers = {page: number for number, page in enumerate(dict.fromkeys(self.work))}
        file = workdir / "references"
        file.write_bytes(b"".join(struct.pack("<I", numbers[page] << 1) for page in self.work))
        return Experiment.replay(file, len(self.work), len(numbers), self.settings)

    def moments(self, events: Sequence[Event]) -> Iterator[Moment]:
        for result in (event for event in events if event["event"] == "result"):
            cost = round(result["kernel_ms"] * INSTRUCTIONS_A_MS / max(result["faults"], 1))
            yield Moment(THE_END, {"faults": result["faults"], INSTRUCTIONS: cost,
                                   TRAPPED: result["tracking_traps"], **ending(result)})

    def demand(self, name: str, expected: str | float, actual: str | float) -> str | None:
        return None if name in ("faults", INSTRUCTIONS) else super().demand(name, expected, actual)

    def command(self, moment: int) -> list[str]:
        options = as_options(self.settings)
        if isinstance(self.work, str):
            return ["run", *options, *self.work.split()]
        return ["replay", *options, *map(str, self.work[:WORDS_SHOWN])]

    def measure(self, rivals: Sequence[Moment], own: Moment) -> tuple[str, int, str]:
        """The figure's name and value, and how it came about."""
        clock, opt, faults = (int(moment.values["faults"]) for moment in (*rivals, own))
        closed = round(100 * (clock - faults) / max(clock - opt, 1))
        return GAP_CLOSED, closed, (f"{faults} faults, against Clock's {clock} and OPT's {opt}: "
                                    f"{closed}% of the gap is closed")

    def credit(self, rivals: Sequence[Moment], own: Moment) -> tuple[float, dict[str, int], str]:
        """The part of the points that is earned, the figures for a ranking, and the reason."""
        name, value, text = self.measure(rivals, own)
        part = min(max((value - self.nothing) / (self.full - self.nothing), 0), 1)
        figures = {name: int(own.values[name]) if name == INSTRUCTIONS else value}
        return part, figures, f"{text}; {self.full}% earns full marks"


class Cost(Contest):
    """The figure is the kernel's instructions for each fault, as a percentage of Clock's."""

    RIVALS = ("clock",)

    def measure(self, rivals: Sequence[Moment], own: Moment) -> tuple[str, int, str]:
        clock, cost = (int(moment.values[INSTRUCTIONS]) for moment in (*rivals, own))
        percent = round(100 * cost / clock)
        return INSTRUCTIONS, percent, f"{cost} instructions a fault, {percent}% of Clock's {clock}"
