"""The lab of docs/labs/thrashing.md."""

from collections.abc import Sequence

from pagelab.experiment import Event
from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.trials import Figure, Measured, Trial
from pagelab.quiz.exercises import Dice

PFF = "mm/remedy/pff.c"
AREA = 0x20000000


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


CPU = Figure("% of time in ring 3", lambda result, _: 100 * float(result["cpu_utilisation"]),
             below=25, above=None)
SUSPENSIONS = Figure("suspensions", lambda result, _: int(result["suspensions"]))
FIRST_OUT = Figure("first process out", first_out)
LONGEST_WAIT = Figure("longest wait in ms", longest_wait, below=120, above=150)


def demand_at(time_ms: int) -> Figure:
    """Near enough allows for the program's own pages, which its compiler decides."""
    def measure(result: Event, samples: Sequence[Event]) -> float:
        return next((owner["demand"] for sample in samples if sample["time_ms"] >= time_ms
                     for owner in sample["owners"]), 0)

    return Figure(f"pff_frames after {time_ms} ms", measure, below=6, above=6)


def pff(steps: str, times_ms: Sequence[int], pff_low: int) -> Trial:
    return Measured(list(map(demand_at, times_ms)), f"probe quiet map:{AREA:#x}:100 {steps}",
                    frames=64, allocation="pff", pff_low=pff_low, pff_high=1000, tau=10,
                    sample_ms=10)


def sweep(pages: int) -> str:
    return f"sweep:{AREA:#x}:{pages}"


def grow(dice: Dice) -> Trial:
    """The last sweep is larger than the pool, and demand must not run away."""
    return pff(f"work:20 {sweep(dice.between(20, 40))} work:60 {sweep(100)} {sweep(100)} work:150",
               [60, 200], pff_low=1)


def calm(dice: Dice) -> Trial:
    steps = [f"work:2 {sweep(pages)}" for pages in range(1, dice.between(20, 24))]
    return pff(f"{' '.join(steps)} work:60", [90], pff_low=1)


def shrink(dice: Dice) -> Trial:
    """It may shrink only 100 ms after the last fault."""
    kept = dice.between(15, 25)
    return pff(f"{sweep(50)} " + " ".join([f"work:8 {sweep(kept)}"] * 22), [70, 160], pff_low=10)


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
              "If this fault follows the process's last sooner than settings.pff_high allows, "
              "raise its pff_frames to one more than the frames that it has. Note the time."),
        Piece(PFF, "pff_tick",
              "If the process has gone without a fault for as long as settings.pff_low allows, "
              "lower its pff_frames to its working set."),
        Piece("mm/remedy/load_control.c", "load_control_tick",
              "While demand exceeds the pool, suspend the newest process, but never the last. Then "
              "make room for one that has waited a turn, at the cost of those that have had "
              "theirs. Keep `load` up to date: the code below reads it.",
              after="if (settings.load_control) {"),
    ],
    checks=[
        Check("pff-grow", 15, "a process that faults often is given frames", grow,
              "A short time since last_fault is a high rate, and should raise pff_frames to one "
              "more than the process has. Note the time of every fault there."),
        Check("pff-calm", 10, "a process that faults seldom is not", calm,
              "Measure from the last fault, in the process's own time (thread->user_time), and "
              "grow only if the rate is above pff_high."),
        Check("pff-shrink", 15, "a process gives up frames that it has finished with", shrink,
              "pff_frames falls to the working set, but only once the time since last_fault is as "
              "long as pff_low allows."),
        Check("fits", 10, "nobody is suspended while all fit", fits,
              "Suspend only while load.demand exceeds pool.size."),
        Check("overload", 25, "six processes that do not fit keep the CPU busy", overload,
              "Suspend until the rest fit, and call measure_load again after each."),
        Check("too-big", 10, "a process larger than memory runs alone", too_big,
              "Suspending the only process that runs helps nobody."),
        Check("turns", 15, "processes take turns", turns,
              "The newest goes out first. After turn_ms the oldest must make room, or the other "
              "starves."),
    ],
    hints={"endless loop": "`load` is a snapshot: call measure_load again after each suspend."},
    given=["suspend", "has_had_a_turn"],
)
