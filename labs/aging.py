"""The lab of docs/labs/aging.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.scenes import crowd
from pagelab.lab.trials import Replay, Trial, references
from pagelab.quiz.exercises import Dice

AGING, WSCLOCK = "mm/policy/aging.c", "mm/policy/wsclock.c"
# So slow that no write ends unless the kernel waits for it, however long the student's code takes.
SLOW_DISK_US = 1_000_000


def counters(dice: Dice) -> Trial:
    return Replay(f"0 1 2 3 {references(dice, 30, 4)}", "counters", "R bits", policy="aging",
                  frames=4, tick=2)


def victims(dice: Dice) -> Trial:
    return Replay(f"0 1 2 3 4 5 0 {always(40, 8)} {references(dice, 40, 8)}", "counters", "R bits",
                  policy="aging", frames=4, tick=3)


def wsclock(words: str, **settings: int) -> Trial:
    return Replay(words, "hand", "R bits", "M bits", "ages", policy="wsclock", **settings)


def always(count: int, pages: int, write_percent: int = 0) -> str:
    """A string's beginning, the same under every seed, that reaches the rarer cases."""
    return references(Dice("wsclock"), count, pages, write_percent)


def clean_pages(dice: Dice) -> Trial:
    # At reference 7 the age of page 0 is exactly tau. At 10 the hand finds R set.
    return wsclock(f"0 1 2 0 3 3 4 3 2 5 {always(40, 9)} {references(dice, 40, 9)}", frames=4,
                   tau=3, tick=2)


def dirty_pages(dice: Dice) -> list[Trial]:
    # In the second, page 1 has just been cleaned, and goes before page 0, which is young.
    return [wsclock(f"{always(60, 10, 50)} {references(dice, 40, 10, 50)}", frames=5, tau=2,
                    tick=3),
            wsclock("0 1w 2w 0 3", frames=3, tau=1, tick=1)]


def last_resorts(dice: Dice) -> Trial:
    return wsclock(f"0w 1w 2w 3 4w {always(30, 7, 50)} {references(dice, 30, 7, 50)}", frames=3,
                   tau=1000, tick=4)


def slow_writes(dice: Dice) -> list[Trial]:
    # In the second, page 1 is used while it is being written, and the hand then passes it.
    return [wsclock(f"0w 1w 2w 3w 4w 4 4 4 5 {always(40, 9, 60)} {references(dice, 30, 9, 60)}",
                    frames=5, tau=1, tick=2, max_writes=2, latency=SLOW_DISK_US),
            wsclock("0 1w 2 3 4 4 4 5 1 6 7", frames=4, tau=1, tick=1000, latency=SLOW_DISK_US)]


LAB = Lab(
    "aging", 5, "approximate LRU and the working set: aging and WSClock",
    pieces=[
        Piece(AGING, "aging_loaded", "The page has come in, perhaps not for the first time."),
        Piece(AGING, "aging_tick", "Move the R bit of each resident page into its counter."),
        Piece(AGING, "aging_victim",
              "Return the evictable page with the lowest (R, counter). Of equals, take the one "
              "loaded earliest."),
        Piece(WSCLOCK, "wsclock_victim",
              "Return WSClock's victim, or NULL to wait for a write. policy->state has the hand."),
    ],
    checks=[
        Check("counters", 15, "aging's counters, in a pool where all pages fit", counters),
        Check("aging", 20, "aging's victims", victims),
        Check("aging-programs", 5, "aging under programs that compete for 8 frames",
              lambda dice: crowd(dice, "aging", tick_ms=1)),
        Check("wsclock-clean", 15, "WSClock when nothing is written", clean_pages, afresh=True),
        Check("wsclock-dirty", 15, "WSClock starts the writes of old dirty pages", dirty_pages),
        Check("wsclock-young", 10, "WSClock when no page is old", last_resorts),
        Check("wsclock-slow", 15, "WSClock with a slow disk", slow_writes),
        Check("wsclock-programs", 5, "WSClock under programs that compete for 8 frames",
              lambda dice: [crowd(dice, "wsclock", tau=tau, tick_ms=1) for tau in (1, 1000)]),
    ],
    hints={
        r"^counters: .*counters is":
            "aging_tick shifts the counter right and puts R in at the top of its 8 bits.",
        r"^counters: .*R bits is": "aging_tick: once a use has been recorded R must be cleared, or "
                                   "it will count again.",
        r"^aging: .*; victim is":
            "aging_victim: the present R bit outweighs the whole counter, and a tie goes to the "
            "page loaded earliest.",
        r"^aging: .*; counters is": "aging_loaded: a new page's counter is 0, whatever it was.",
        r"^wsclock.*endless loop":
            "wsclock_victim: no page may be old, so a round must end after resident_count pages.",
        r"named no victim": "wsclock_victim: NULL means to wait, so a write must be under way.",
        r"^wsclock[^;]*; ages is":
            "wsclock_victim: stamp a page that has R set before clearing R, or that use leaves no "
            "trace.",
        r"^wsclock[^;]*; R bits is": "wsclock_victim: the hand clears R on each evictable page "
                                     "that it passes in its first round, and on no other.",
        r"^wsclock[^;]*; hand is":
            "wsclock_victim: the hand advances past each page that it looks at, the victim too.",
        r"^wsclock-slow[^;]*; M bits is":
            "wsclock_victim: M goes clear when a write starts, and none starts while max_writes "
            "are under way.",
        r"^wsclock[^;]*; (M bits is|access is fault \(swap)":
            "wsclock_victim: start the write of each old dirty page, and of no other.",
        r"^wsclock-slow.*; victim is":
            "wsclock_victim: a page that is being written is left as it is. After a round in vain, "
            "return NULL to wait if a write is under way.",
        r"^wsclock-clean.*; victim is":
            "wsclock_victim: work the round on paper from the ages before this reference. A page "
            "is old when its age is above tau, not when it equals tau.",
        r"^wsclock.*; victim is":
            "wsclock_victim: an old dirty page is not the victim: start its write, and move on. "
            "After a round in vain take an old clean page, else any clean one, else any.",
    },
    given=["mm/policy/last_use.h"],
    withheld=["mm/policy/nfu.c", "mm/policy/aging-variant.c"],
)
