"""The lab of docs/labs/cow.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.trials import Probe, Programs, Trial, area, value, word_in
from pagelab.quiz.exercises import Dice


def two_pages(dice: Dice) -> tuple[str, int, str, str]:
    """Steps that map and write two pages; where they are; and the word written in each."""
    start = area(dice)
    first, second = word_in(dice, start), word_in(dice, start, 1)
    steps = f"map:{start:#x}:2 w:{first}:{value(dice)} w:{second}:{value(dice)}"
    return steps, start, first, second


def private_file(dice: Dice) -> Trial:
    """No fork, so this needs only the first two steps."""
    start = area(dice)
    word = hex(start + 4 * dice.between(1, 1023))
    return Probe(f"file:{start:#x}:2 r:{start:#x} w:{word}:{value(dice)} r:{start:#x} "
                 f"out:{start:#x}:1 r:{word}")


def child_writes(dice: Dice) -> Trial:
    steps, start, first, second = two_pages(dice)
    other = word_in(dice, start)
    return Probe(f"{steps} fork r:{first} r:{second} w:{other}:{value(dice)} r:{first} "
                 f"w:{first}:{value(dice)} r:{first} exit wait r:{first} r:{other}")


def parent_writes(dice: Dice) -> Trial:
    steps, _, first, second = two_pages(dice)
    return Probe(f"{steps} fork r:{first} r:{second} exit w:{first}:{value(dice)} "
                 f"kw:{second}:{value(dice)} wait r:{first} r:{second}")


def last_sharer(dice: Dice) -> Trial:
    steps, _, first, second = two_pages(dice)
    return Probe(f"{steps} fork w:{second}:{value(dice)} exit w:{second}:{value(dice)} wait "
                 f"w:{first}:{value(dice)} r:{first} r:{second}")


def shared(dice: Dice) -> Trial:
    start = area(dice)
    word = word_in(dice, start)
    return Probe(f"shared:{start:#x}:1 w:{word}:{value(dice)} fork r:{word} w:{word}:{value(dice)} "
                 f"exit wait r:{word}")


def on_swap(dice: Dice) -> Trial:
    steps, start, first, second = two_pages(dice)
    out = f"out:{start:#x}:2"
    return Probe(f"{steps} {out} fork r:{second} w:{first}:{value(dice)} fork r:{first} "
                 f"w:{second}:{value(dice)} exit wait {out} r:{first} r:{second} exit wait "
                 f"r:{first} r:{second}", count_faults=False)


def pressure(dice: Dice) -> Trial:
    return Programs(f"stress {dice.between(1, 9999)} 60", frames=12, latency=1000, check="on")


LAB = Lab(
    "cow", 6, "share pages at fork, and copy them on the first write",
    pieces=[
        Piece("mm/fault.c", "needs_copy",
              "It would if the region is private, and the page is a file's own or has another "
              "mapping."),
        Piece("mm/fault.c", "copy_on_write",
              "Make a page, get it a frame, copy the bytes, and turn this process's mapping to it. "
              "The handout lists the calls, and what may change while get_frame sleeps."),
        Piece("mm/map/lifecycle.c", "space_fork",
              "While `ok` holds, make the child map each page that the parent maps, resident or "
              "not. From now on a write to a private page by either must trap. Clear `ok` if "
              "memory runs out.", after="bool ok =", until="return ok;"),
    ],
    checks=[
        Check("file", 15, "a write to a private mapping of a file copies the page", private_file,
              "A file's own page is never written by a private mapping. The copy has all 4,096 "
              "bytes of the original."),
        Check("child", 20, "the child reads for nothing, and its write is its own", child_writes,
              "The child's PTE must not be writable, and the copy has all the original's bytes."),
        Check("parent", 20, "the child does not see what the parent writes later", parent_writes,
              "Fork must make the parent's PTEs read-only too, and flush the TLB, which still "
              "allows the write (tlb_flush_all, or invlpg for each page)."),
        Check("last", 15, "the last process to map a page writes it without a copy", last_sharer,
              "A page with one mapping left is shared with nobody."),
        Check("shared", 10, "a shared mapping stays shared", shared,
              "A region that is `shared` never needs a copy."),
        Check("swapped", 10, "pages on swap are shared too, over three generations", on_swap,
              "A PTE that is not present holds a pointer, not bits: share its page, and leave it "
              "as mapping_create wrote it."),
        Check("pressure", 10, "many processes in few frames, with a slow disk", pressure,
              "get_frame may sleep, and the original may have been evicted when it returns."),
    ],
    hints={
        "frames leaked": "A count was not decremented: each pool_pin needs its pool_unpin, and a "
                         "page that a mapping has left needs pool_note_departure.",
        "endless loop": "If a write faults again and again, it never gets a PTE that it may write.",
    },
)
