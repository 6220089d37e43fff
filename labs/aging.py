"""The lab of docs/labs/aging.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.trials import Programs, Replay, Trial, references
from pagelab.quiz.exercises import Dice

AGING, WSCLOCK = "mm/policy/aging.c", "mm/policy/wsclock.c"
# So slow that no write ends unless the kernel waits for it, however long the student's code takes.
SLOW_DISK_US = 1_000_000


def counters(dice: Dice) -> Trial:
    return Replay(f"0 1 2 3 {references(dice, 30, 4)}", "counters", "R bits", policy="aging",
                  frames=4, tick=2)


def victims(dice: Dice) -> Trial:
    return Replay(f"0 1 2 3 4 5 0 {references(dice, 60, 8)}", "counters", "R bits", policy="aging",
                  frames=4, tick=dice.between(3, 4))


def wsclock(words: str, **settings: int) -> Trial:
    return Replay(words, "hand", "R bits", "M bits", "ages", policy="wsclock", **settings)


def clean_pages(dice: Dice) -> Trial:
    # At reference 7 the age of page 0 is exactly tau. At 10 the hand finds R set.
    return wsclock(f"0 1 2 0 3 3 4 3 2 5 {references(dice, 60, 9)}", frames=4, tau=3, tick=2)


def dirty_pages(dice: Dice) -> Trial:
    return wsclock(references(dice, 70, 10, 50), frames=5, tau=2, tick=3)


def last_resorts(dice: Dice) -> Trial:
    return wsclock(f"0w 1w 2w 3 4w {references(dice, 40, 7, 50)}", frames=3, tau=1000, tick=4)


def slow_writes(dice: Dice) -> Trial:
    return wsclock(f"0w 1w 2w 3w 4w 4 4 4 5 {references(dice, 40, 9, 60)}", frames=5, tau=1, tick=2,
                   max_writes=2, latency=SLOW_DISK_US)


def crowd(dice: Dice, policy: str) -> Trial:
    lines = [f"random 12 30 50 {dice.between(1, 9999)}" for _ in range(3)]
    return Programs(*lines, "straddle", policy=policy, frames=8, latency=2000, tau=1, tick_ms=1,
                    check="on")


LAB = Lab(
    "aging", 5, "approximate LRU and the working set: aging and WSClock",
    pieces=[
        Piece(AGING, "aging_loaded", "Give the page an empty history, whatever it had before."),
        Piece(AGING, "aging_tick", "Move the R bit of each resident page into its counter."),
        Piece(AGING, "aging_victim",
              "Return the evictable page with the lowest (R, counter). Of equals, take the one "
              "loaded earliest."),
        Piece(WSCLOCK, "wsclock_victim",
              "Take the hand once round in search of a page that is old and clean, starting the "
              "writes of old dirty ones. The handout says what to do when that finds none."),
    ],
    checks=[
        Check("counters", 15, "aging's counters, in a pool where all pages fit", counters,
              "A tick shifts the counter right, puts R in at the top, and then clears R."),
        Check("aging", 20, "aging's victims", victims,
              "The present R bit outweighs the whole counter, a tie goes to the page loaded "
              "earliest, and a page that comes back starts again from 0."),
        Check("aging-programs", 5, "aging under programs that compete for 8 frames",
              lambda dice: crowd(dice, "aging"), "Ask page_evictable before you name a page."),
        Check("wsclock-clean", 15, "WSClock when nothing is written", clean_pages,
              "A page is old when its age is above tau, not when it equals tau."),
        Check("wsclock-dirty", 15, "WSClock starts the writes of old dirty pages", dirty_pages,
              "An old dirty page is not the victim: start its write, and move on."),
        Check("wsclock-young", 10, "WSClock when no page is old", last_resorts,
              "After a round in vain take an old clean page, else any clean one, else the one at "
              "the hand."),
        Check("wsclock-slow", 15, "WSClock with a slow disk", slow_writes,
              "Start no write while max_writes are under way. Return NULL to wait for one."),
        Check("wsclock-programs", 5, "WSClock under programs that compete for 8 frames",
              lambda dice: crowd(dice, "wsclock"), "Ask page_evictable before you name a page."),
    ],
    hints={
        "counters": "The latest tick is the counter's leftmost bit, and a new page's counter is 0.",
        "R bits": "Once a use has been recorded R must be cleared, or it will count again.",
        "ages": "Stamp a page that has R set before clearing R, or that use leaves no trace.",
        "hand": "The hand advances past each page that it looks at, the victim included.",
        "M bits": "M goes clear when the page's write starts: see which writes were started.",
        "endless loop": "No page may be old: a search must end after resident_count pages.",
    },
    given=["mm/policy/last_use.h"],
    withheld=["mm/policy/nfu.c", "mm/policy/aging-variant.c"],
)
