"""Trials, and parts of trials, that several labs have in common."""

from __future__ import annotations

from pagelab.catalog import Value
from pagelab.experiment import PAGE_SIZE
from pagelab.lab.trials import (AUDITED, BUS_ERROR, KILLED, SEGMENTATION_FAULT, Ordeal, Programs,
                                Trial, area, value, word_in)
from pagelab.quiz.exercises import Dice


def probes(*scripts: str, **settings: Value) -> Programs:
    """A silent probe for each script, started together, for an Ordeal."""
    chosen: dict[str, Value] = {"frames": 32, "swap": 1, **AUDITED, **settings}
    return Programs(*(f"probe quiet {script}" for script in scripts), **chosen)


def each_failure(setting: str, count: int, *scripts: str, **settings: Value) -> Trial:
    """Runs in which the first, the second and so on of the allocations or disk requests fails."""
    # A probe goes on after a failed mmap, and touches what is not there.
    statuses = (0, KILLED, SEGMENTATION_FAULT) if setting == "fail_alloc" else (0, BUS_ERROR)
    return Ordeal([probes(*scripts, **settings, **{setting: number})
                   for number in range(1, count + 1)], statuses)


def writer(dice: Dice, pages: int, rounds: int = 1) -> str:
    """Steps that write to some pages, and then find in each what they wrote."""
    start = area(dice)
    steps = [f"map:{start:#x}:{pages}"]
    for _ in range(rounds):
        words = [f"{word_in(dice, start, page)}:{value(dice)}" for page in range(pages)]
        steps += [f"{verb}:{word}" for verb in ("w", "is") for word in words]
    return " ".join(steps)


def crowd(dice: Dice, policy: str, **settings: Value) -> Trial:
    """Processes that sleep for the disk while they hold pages, of which one needs six at once."""
    lines = [f"random 12 30 50 {dice.between(1, 9999)}" for _ in range(3)]
    return Programs(*lines, "straddle", policy=policy, frames=8, latency=2000, **AUDITED,
                    **settings)


def crowd_of_forks(dice: Dice, **settings: Value) -> Programs:
    """Six children each copy their parent's four pages, and check the copies."""
    start = area(dice)
    words = [f"{start + page * PAGE_SIZE:#x}:{value(dice)}" for page in range(4)]
    child = " ".join(f"w:{start + page * PAGE_SIZE + 4:#x}:1 is:{word}"
                     for page, word in enumerate(words))
    return probes(f"map:{start:#x}:4 w:{' w:'.join(words)} " + f"fork {child} exit " * 6
                  + "wait " * 6, **settings)


def victim_stays(dice: Dice, policy: str) -> Trial:
    """Without swap, a dirty victim is not evicted."""
    start = area(dice)
    reads = " ".join(f"r:{start + page * PAGE_SIZE:#x}" for page in range(21))
    file = f"{start + PAGE_SIZE:#x}:20"
    return Ordeal([probes(f"map:{start:#x}:1 w:{start:#x}:1 file:{file} protect:{file} {reads}",
                          policy=policy, frames=16, swap=0)])
