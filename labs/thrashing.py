"""The lab of docs/labs/thrashing.md."""

from collections.abc import Sequence

from pagelab.experiment import Event
from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.scenes import probes
from pagelab.lab.trials import Figure, Measured, Ordeal, Trial
from pagelab.quiz.exercises import Dice

PFF = "mm/remedy/pff.c"
AREA = 0x20000000


def waits(samples: Sequence[Event]) -> list[list[float]]:
    """Each time that a process was out, in order: when that began and ended, in ms."""
    found: list[list[float]] = []
    out: dict[int, list[float]] = {}
    for sample in samples:
        now = sample["time_ms"]
        out = {owner["pid"]: out.get(owner["pid"], [now, -1]) for owner in sample["owners"]
               if owner["suspended"]}
        for wait in out.values():
            found += [wait] * (wait[1] < 0)
            wait[1] = now
    return found


def pause_before(nth: int, name: str, margin: int) -> Figure:
    """The time from one suspension to the next, which is the `nth`; -1000 if that never comes."""
    def measure(result: Event, samples: Sequence[Event]) -> float:
        starts = [start for start, _ in waits(samples)]
        return starts[nth - 1] - starts[nth - 2] if len(starts) >= nth else -1000

    return Figure(name, measure, margin, margin)


def shortest_turn(result: Event, samples: Sequence[Event]) -> float:
    """In the first 150 ms the processes only show what they need."""
    starts = [start for start, _ in waits(samples) if start > 150]
    return min((later - start for start, later in zip(starts, starts[1:])), default=0)


def first_out(result: Event, samples: Sequence[Event]) -> float:
    """The place, from 1 in order of starting, of the process that was suspended first."""
    return next((place for sample in samples for place, owner in enumerate(sample["owners"], 1)
                 if owner["suspended"]), 0)


CPU = Figure("% of time in ring 3", lambda result, _: 100 * float(result["cpu_utilisation"]),
             below=25, above=None)
SUSPENSIONS = Figure("suspensions", lambda result, _: int(result["suspensions"]))
FIRST_OUT = Figure("first process out", first_out)
LONGEST_WAIT = Figure("longest wait in ms", lambda _, samples: max(
    (end - start for start, end in waits(samples)), default=0), below=120, above=150)
FIRST_WAIT = pause_before(2, "ms of the first wait before room is made", 80)
SHORTEST_TURN = Figure("ms of the shortest turn", shortest_turn, below=80, above=80)
LEAVING = pause_before(3, "ms between the two that make room", 20)
BEYOND_FRAMES = Figure("pff_frames less the frames that it has", lambda _, samples: next(
    (owner["demand"] - owner["frames"] for sample in samples if sample["time_ms"] >= 60
     for owner in sample["owners"]), -1000))


def demand_at(time_ms: int) -> Figure:
    """Near enough allows for the program's own pages, which its compiler decides."""
    def measure(result: Event, samples: Sequence[Event]) -> float:
        return next((owner["demand"] for sample in samples if sample["time_ms"] >= time_ms
                     for owner in sample["owners"]), 0)

    return Figure(f"pff_frames after {time_ms} ms", measure, below=6, above=6)


def pff(steps: str, times_ms: Sequence[int], pff_low: int, *figures: Figure) -> Trial:
    return Measured([*map(demand_at, times_ms), *figures], f"probe quiet map:{AREA:#x}:100 {steps}",
                    frames=64, allocation="pff", pff_low=pff_low, pff_high=1000, tau=10,
                    sample_ms=10)


def sweep(pages: int) -> str:
    return f"sweep:{AREA:#x}:{pages}"


def grow(dice: Dice) -> Trial:
    """The last sweep is larger than the pool, and demand must not run away."""
    return pff(f"work:20 {sweep(dice.between(20, 40))} work:60 {sweep(100)} {sweep(100)} work:150",
               [60, 200], 1, BEYOND_FRAMES)


def at_once(dice: Dice) -> Trial:
    """No tick comes, so only its faults can tell the kernel what the process that wakes needs."""
    most = Figure("most frames of the latecomer",
                  lambda result, _: int(result["processes"][0]["resident"]), 6, 6)
    start = f"probe quiet map:{AREA:#x}:100"
    return Measured([most], f"{start} sleep:50 {sweep(60)} {sweep(60)}",
                    f"{start} {sweep(dice.between(54, 58))} sleep:200", frames=64, allocation="pff",
                    tick_ms=1000)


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


def just_fit(dice: Dice) -> Trial:
    """The pool grows by a frame from run to run, and in one it equals the demand."""
    pages = dice.between(10, 20)
    scripts = [f"map:{AREA:#x}:{pages} sleep:1 work:1 {sweep(pages)} work:15 sleep:{ms}"
               for ms in (300, 900)]
    return Ordeal([probes(*scripts, frames=2 * pages + more, load_control="on", tick_ms=2,
                          tau=10_000, check="off") for more in range(6, 24)],
                  flags=["suspensions"])


def overload(dice: Dice) -> Trial:
    return Measured([CPU], *[f"thrash {dice.between(38, 42)} 200 800"] * 6, frames=128,
                    latency=8000, load_control="on")


def too_big(dice: Dice) -> Trial:
    return Measured([SUSPENSIONS], f"thrash {dice.between(40, 48)} 100 300", frames=32,
                    latency=2000, load_control="on")


def turns(dice: Dice) -> Trial:
    return Measured([FIRST_OUT, LONGEST_WAIT], *[f"thrash {dice.between(38, 42)} 200 3000"] * 2,
                    frames=64, latency=2000, load_control="on", turn_ms=200, sample_ms=10)


def taking_turns(figure: Figure, *lines: str, tick_ms: int = 10) -> Trial:
    return Measured([figure], *lines, frames=64, load_control="on", turn_ms=200,
                    sample_ms=10, tick_ms=tick_ms)


def whole_turns(dice: Dice) -> list[Trial]:
    """One comes late; three take turns; and two small ones must both leave for a large one."""
    def busy(pages: int, rounds: int, first: str = "") -> str:
        return f"probe quiet map:{AREA:#x}:{pages} {first} " + f"{sweep(pages)} work:20 " * rounds

    pages = dice.between(38, 42)
    return [taking_turns(FIRST_WAIT, busy(pages, 50), busy(pages, 20, "sleep:300")),
            taking_turns(SHORTEST_TURN, *[busy(pages, 15)] * 3),
            taking_turns(LEAVING, busy(18, 25), busy(18, 25), busy(pages + 8, 10), tick_ms=40)]


LAB = Lab(
    "thrashing", 7, "cure thrashing: page-fault frequency and load control",
    pieces=[
        Piece(PFF, "pff_note_fault", "The process has faulted. Does it need another frame?"),
        Piece(PFF, "pff_tick", "Has the process been quiet for long enough to need fewer frames?"),
        Piece("mm/remedy/load_control.c", "load_control_tick",
              "Suspend whoever must go out. Keep `load` up to date: the code below reads it.",
              after="if (settings.load_control) {"),
    ],
    checks=[
        Check("pff-grow", 15, "a process that faults often is given frames",
              lambda dice: [grow(dice), at_once(dice)]),
        Check("pff-calm", 10, "a process that faults seldom is not", calm),
        Check("pff-shrink", 15, "a process gives up frames that it has finished with", shrink),
        Check("fits", 10, "nobody is suspended while all fit",
              lambda dice: [fits(dice), just_fit(dice)], afresh=True),
        Check("overload", 25, "six processes that do not fit keep the CPU busy", overload),
        Check("too-big", 10, "a process larger than memory runs alone", too_big),
        Check("turns", 15, "processes take turns", lambda dice: [turns(dice), *whole_turns(dice)]),
    ],
    hints={
        r"^pff-grow: .*pff_frames after":
            "A short time since last_fault is a high rate. Then pff_note_fault raises pff_frames "
            "to one more than the process has, and pff_tick leaves it. Note the time of every "
            "fault in last_fault.",
        r"pff_frames less the frames": "pff_note_fault: it needs one more frame than it has.",
        r"most frames of the latecomer":
            "pff_note_fault: the shares are worked out anew only when shares_stale says so.",
        r"^pff-calm: ": "pff_note_fault: measure from the last fault, in the process's own time, "
                        "and grow only if the rate is above pff_high.",
        r"^pff-shrink: ": "pff_tick: pff_frames falls to the working set, but only once the time "
                          "since last_fault is as long as pff_low allows.",
        r"page fault in the kernel: \w+ \w+ 0x00000":
            "load_control_tick: load.next_in is NULL when nobody waits, and load.oldest and "
            "load.newest when nobody is in.",
        r"endless loop": "load_control_tick: `load` is a snapshot. A loop ends only if it suspends "
                         "someone and measures the load again.",
        r"^fits: ": "load_control_tick: suspend only while load.demand exceeds pool.size.",
        r"^overload: ": "load_control_tick: suspend until the rest fit.",
        r"^too-big: ": "load_control_tick: suspending the only process that runs helps nobody.",
        r"first process out": "load_control_tick: the newest goes out first.",
        r"longest wait": "load_control_tick: after turn_ms the oldest must make room, or the other "
                         "starves.",
        r"first wait|shortest turn": "load_control_tick: the one that waits and the one that makes "
                                     "room must both have had a whole turn.",
        r"the two that make room": "load_control_tick: make all the room that is needed in one "
                                   "tick, measuring the load again after each suspension.",
    },
    given=["suspend", "has_had_a_turn"],
)
