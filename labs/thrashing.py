"""The lab of docs/labs/thrashing.md."""

from collections.abc import Sequence

from pagelab.experiment import Event
from pagelab.lab_model import Check, Lab, Piece
from pagelab.lab_trials import Figure, Measured, Trial
from pagelab.quiz_exercise import Dice

PFF = "mm/remedy/pff.c"


def longest_wait(result: Event, samples: Sequence[Event]) -> float:
    """The longest time for which one process stayed suspended, in ms."""
    longest = 0.0
    since: dict[int, float] = {}
    for sample in samples:
        now = sample["time_ms"]
        since = {owner["pid"]: since.get(owner["pid"], now)
                 for owner in sample["owners"] if owner["suspended"]}
        longest = max([longest, *(now - start for start in since.values())])
    return longest


def first_out(result: Event, samples: Sequence[Event]) -> float:
    """The place, from 1 in order of starting, of the process that was suspended first."""
    return next((place for sample in samples for place, owner in enumerate(sample["owners"], 1)
                 if owner["suspended"]), 0)


CPU = Figure("% of time in ring 3", lambda result, _: 100 * result["cpu_utilisation"], 12, None)
FAULTS = Figure("faults", lambda result, _: result["faults"], None, 25)
SUSPENSIONS = Figure("suspensions", lambda result, _: result["suspensions"])
FIRST_OUT = Figure("first process out", first_out)
LONGEST_WAIT = Figure("longest wait in ms", longest_wait, 120, 150)
FIRST_PEAK = Figure("first process's most pages",
                    lambda result, _: result["processes"][0]["resident"], 8, 8)


def grow(dice: Dice) -> Trial:
    return Measured([FAULTS], f"thrash {dice.between(64, 70)} 100 1000", "thrash 10 100 2500",
                    frames=96, latency=8000, allocation="pff")


def calm(dice: Dice) -> Trial:
    return Measured([FIRST_PEAK], f"phases 1 {dice.between(50, 60)} 10 400", "thrash 60 20 1500",
                    frames=64, latency=1000, allocation="pff", pff_high=1000, pff_low=1)


def shrink(dice: Dice) -> Trial:
    return Measured([SUSPENSIONS], f"phases 12 {dice.between(5, 6)} 200 400", "thrash 20 400 1000",
                    frames=64, latency=2000, allocation="pff", pff_low=50, pff_high=100, tau=20,
                    load_control="on")


def fits(dice: Dice) -> Trial:
    return Measured([SUSPENSIONS], *[f"thrash {dice.between(20, 30)} 200 300"] * 3, frames=128,
                    latency=8000, load_control="on")


def overload(dice: Dice) -> Trial:
    return Measured([CPU], *[f"thrash {dice.between(38, 42)} 200 800"] * 6, frames=128,
                    latency=8000, load_control="on")


def too_big(dice: Dice) -> Trial:
    return Measured([SUSPENSIONS], f"thrash {dice.between(40, 48)} 100 300", frames=32,
                    latency=2000, load_control="on")


def turns(dice: Dice) -> Trial:
    return Measured([FIRST_OUT, LONGEST_WAIT], *[f"thrash {dice.between(38, 42)} 200 3000"] * 2,
                    frames=64, latency=2000, load_control="on", turn_ms=200, sample_ms=10)


LAB = Lab(
    "thrashing", 7, "cure thrashing: page-fault frequency and load control",
    pieces=[
        Piece(PFF, "pff_note_fault",
              "If this fault follows the process's last sooner than settings.pff_high allows, raise "
              "its pff_frames to one more than the frames that it has. Note the time."),
        Piece(PFF, "pff_tick",
              "If the process has gone without a fault for as long as settings.pff_low allows, "
              "lower its pff_frames to its working set."),
        Piece("mm/remedy/load_control.c", "load_control_tick",
              "While demand exceeds the pool, suspend the newest process, but never the last. Then "
              "make room for one that has waited a turn, at the cost of those that have had theirs. "
              "Keep `load` up to date: the code below reads it.",
              after="if (settings.load_control) {"),
    ],
    checks=[
        Check("pff-grow", 15, "a process that faults often is given frames", grow,
              "A short time between faults is a high rate, and should raise pff_frames."),
        Check("pff-calm", 10, "a process that faults seldom is not", calm,
              "Measure from the last fault, in the process's own time (thread->user_time), and "
              "note the time of every fault in last_fault."),
        Check("pff-shrink", 15, "a process gives up frames that it has finished with", shrink,
              "If pff_frames never falls, demand seems to exceed the pool. This needs step 3 too."),
        Check("fits", 10, "nobody is suspended while all fit", fits,
              "Suspend only while load.demand exceeds pool.size."),
        Check("overload", 25, "six processes that do not fit keep the CPU busy", overload,
              "Suspend until the rest fit, and call measure_load again after each."),
        Check("too-big", 10, "a process larger than memory runs alone", too_big,
              "Suspending the only process that runs helps nobody."),
        Check("turns", 15, "processes take turns", turns,
              "The newest goes out first. After turn_ms the oldest makes room, or the other starves."),
    ],
    hints={"endless loop": "`load` is a snapshot: call measure_load again after each suspend."},
    given=["suspend", "has_had_a_turn"],
)
