"""The lab of docs/labs/swap.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.trials import Probe, Programs, Replay, Trial, area, references, value, word_in
from pagelab.quiz.exercises import Dice

BACKING = "mm/backing.c"


def replay(words: str, frames: int, policy: str = "fifo") -> Trial:
    return Replay(words, "R bits", "M bits", policy=policy, frames=frames)


def clean(dice: Dice) -> Trial:
    return replay(f"0 1 2 3 0 {references(dice, 30, 7)}", 3)


def accessed(dice: Dice) -> Trial:
    return replay(f"0 1 2 3 1 4 {references(dice, 40, 7)}", 3, "clock")


def dirty(dice: Dice) -> Trial:
    return replay(f"0w 1w 2w 3w 0w {references(dice, 30, 7, 100)}", 3)


def mixed(dice: Dice) -> Trial:
    return replay(f"0w 1 2 3 0 1 2 3 0 {references(dice, 50, 8, 35)}", 3)


def slots(dice: Dice) -> Trial:
    start = area(dice)
    word, out = word_in(dice, start), f"out:{start:#x}:2 slots"
    return Probe(f"map:{start:#x}:2 r:{word_in(dice, start, 1)} w:{word}:{value(dice)} {out} "
                 f"r:{word} slots {out} w:{word}:{value(dice)} {out} r:{word} "
                 f"unmap:{start:#x}:2 slots")


def slow_disk(dice: Dice) -> Trial:
    return Programs(f"stress {dice.between(1, 9999)} 12", "random 12 40 80",
                    "random 12 40 80 2", frames=8, latency=3000, check="on")


LAB = Lab(
    "swap", 3, "send pages out and bring them back, dirty and clean",
    pieces=[
        Piece("mm/page.c", "replace_pte",
              "Write `replacement` into the mapping's PTE, and lose nothing that the MMU noted in "
              "the old one. For its A bit, also set mapping->last_use to the space's "
              "demand.clock."),
        Piece("mm/evict.c", "evict_prepare",
              "Unmap the page, tell its policy, and write it out if it is dirty. evict.h has the "
              "contract, and the handout the order."),
        Piece(BACKING, "backing_reserve",
              "Give the page a slot, unless it has one or its file is its backing store. With no "
              "slot free, try full_swap_take_slot."),
        Piece(BACKING, "backing_write",
              "Write the frame to the page's slot, or to its file. If that succeeds the page is "
              "clean; count it with COUNT(writebacks, owner, kind)."),
        Piece(BACKING, "backing_read", "Fill the frame from the page's slot.",
              after="case FROM_SWAP:", until="case FROM_FILE:"),
    ],
    checks=[
        Check("clean", 20, "a clean page is dropped without a write", clean,
              "An evicted page must fault at its next use, and only a dirty one is written."),
        Check("accessed", 10, "an R bit that was cleared is set again by the next use", accessed,
              "The MMU sets A only when it loads a translation into the TLB."),
        Check("dirty", 25, "a dirty page goes to swap and comes back", dirty,
              "The dirty bit is in the PTE. Save it in the page before the PTE is overwritten, and "
              "look at page->dirty only after page_hide."),
        Check("mixed", 20, "a page that came back is clean until it is written", mixed,
              "A write to swap makes the page clean, and it keeps its slot when it comes back."),
        Check("slots", 15, "a page has one slot, from its first write-back to its end", slots,
              "Only a dirty page needs a slot, and one that has a slot uses it again."),
        Check("slow-disk", 10, "processes run while a page is on its way out", slow_disk,
              "backing_write sleeps. Mark the page in_transit meanwhile, and wake pool.changed "
              "afterwards."),
    ],
    hints={
        "access": "A hit on a page that is gone comes from the TLB: flush it with tlb_flush_page "
                  "(invlpg). Zeros in place of swap mean that the page was not written.",
        "R bits": "If R stays clear, the TLB has the old entry: flush it with tlb_flush_page "
                  "(invlpg).",
        "write-back": "A page is written exactly when it is dirty. Was the dirty bit lost, or "
                      "never cleared?",
        "M bits": "A page that has been written out is clean: see page_clear_dirty.",
        "write-backs in all": "Each write counts once, and a clean page is not written.",
        "slots leaked": "A page that has a slot must not be given another.",
        "endless loop": "A fault on a page in transit sleeps until pool.changed is woken.",
    },
    given=["write_to_file"],
)
