"""The lab of docs/labs/cow.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.scenes import crowd_of_forks, each_failure, probes
from pagelab.lab.trials import (BUS_ERROR, KILLED, Ordeal, Probe, Programs, Trial, area, value,
                                word_in)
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


def unwritten_copy(dice: Dice) -> Trial:
    """Shows the copy's M bit before the write is made, since it may be evicted before then."""
    start = area(dice)
    return Probe(f"file:{start:#x}:1 r:{start:#x} w:{word_in(dice, start)}:1", steps=200, frames=32)


def inherited(dice: Dice) -> Trial:
    """The parent's own policy had charge of the original, and ends before the child does."""
    start = area(dice)
    word = f"{word_in(dice, start)}:{value(dice)}"
    return Ordeal([probes(f"map:{start:#x}:2 w:{word} fork sleep:20 w:{start + 0x1000:#x}:1 "
                          f"is:{word} exit w:{start:#x}:1", scope="local")])


def fewest_frames(dice: Dice) -> Trial:
    """A word lies across two shared pages. The first original must go before the second comes."""
    steps, start, _, _ = two_pages(dice)
    return Probe(f"{steps} fork w:{start + 0xffe:#x}:{value(dice)} exit wait", count_faults=False,
                 frames=4, policy="fifo")


def while_asleep(dice: Dice, deed: str) -> Trial:
    """The parent acts after a longer sleep in each run, and in one its child is in get_frame.

    The parent is locked in memory, so it never waits, and the child cannot hold the locked {page}.
    Cutting the file frees its two frames without a wait for the disk.
    """
    start = area(dice)
    file, filler = start + 0x10000, f"{start + 0x20000:#x}:16"
    word, page = f"{start:#x}:{value(dice)}", f"{start:#x}:1"
    return Ordeal([probes(
        f"lockall map:{page} w:{word} out:{page} lock:{page} file:{file:#x}:2 map:{filler} fork "
        f"sweep:{filler} r:{file:#x} r:{file + 0x1000:#x} w:{start + 4:#x}:1 is:{word} "
        f"w:{file + 0x1000:#x}:1 exit sleep:{ms} cut:0 {deed.format(page=page, word=word)} wait",
        frames=16, latency=100_000, policy="fifo", tick_ms=1000)
        for ms in range(450, 1500, 100)], (0, BUS_ERROR))


def pressure(dice: Dice) -> list[Trial]:
    """The original is evicted; or that and read in again. In both a file's page is cut away."""
    return [while_asleep(dice, "unlock:{page} out:{page}"),
            while_asleep(dice, "unlock:{page} out:{page} is:{word}"),
            Ordeal([crowd_of_forks(dice, frames=9, latency=1000, jitter=dice.between(1, 9999))]),
            Programs(f"stress {dice.between(1, 9999)} 30", frames=12, latency=1000, check="on")]


def no_memory(dice: Dice) -> list[Trial]:
    """In the second there is no swap, and the program is killed for want of a copy's frame."""
    start = area(dice)
    near, far = (f"{word_in(dice, start, page)}:{value(dice)}" for page in (0, 1024))
    copies = " ".join(f"r:{at:#x} w:{at:#x}:1" for at in range(start, start + 0x10000, 0x1000))
    return [each_failure("fail_alloc", 64, f"map:{start:#x}:1025 w:{far} w:{near} fork is:{far} "
                         f"is:{near} exit w:{near} wait"),
            Ordeal([probes(f"lockall file:{start:#x}:16 {copies}", frames=8, swap=0)], [KILLED])]


LAB = Lab(
    "cow", 6, "share pages at fork, and copy them on the first write",
    pieces=[
        Piece("mm/fault.c", "needs_copy", "The handout says who must not.",
              stand_in="return false;"),
        Piece("mm/fault.c", "copy_on_write",
              "fault->page is the original, and is resident. On success it is the copy, which the "
              "caller maps. Mind what may change while get_frame sleeps."),
        Piece("mm/map/lifecycle.c", "space_fork",
              "While `ok` holds, make the child map each page that the parent maps, resident or "
              "not. From now on a write to a private page by either must trap. Clear `ok` if "
              "memory runs out.", after="bool ok =", until="return ok;"),
    ],
    checks=[
        Check("file", 15, "a write to a private mapping of a file copies the page", private_file),
        Check("child", 15, "the child reads for nothing, and its write is its own", child_writes),
        Check("parent", 15, "the child does not see what the parent writes later", parent_writes),
        Check("last", 10, "the last process to map a page writes it without a copy", last_sharer),
        Check("shared", 10, "a shared mapping stays shared", shared),
        Check("swapped", 10, "pages on swap are shared too, and no copy is lost",
              lambda dice: [on_swap(dice), unwritten_copy(dice)]),
        Check("let-go", 10, "a process that has its copy lets go of the original",
              lambda dice: [inherited(dice), fewest_frames(dice)]),
        Check("pressure", 10, "many processes in few frames, with a slow disk", pressure),
        Check("no-memory", 5, "the kernel runs out of memory in a fork or a copy", no_memory),
    ],
    hints={
        r"^file: at r:.*a private page that others map is read-only":
            "needs_copy: a private mapping must never write to a file's own page.",
        r"^file: at w:.*a private page that others map is read-only":
            "copy_on_write: the PTE still leads to the original.",
        r"^file: .*in a policy's charge":
            "copy_on_write: the copy has a frame, so a policy must have charge of it. "
            "hand_to_policy gives it fault->page.",
        r"^file: .*result is": "copy_on_write: the copy has all 4,096 bytes of the original.",
        r"^file: .*endless loop": "A write faults again and again: copy_on_write never gets as far "
                                  "as FAULT_DONE, or needs_copy is true of the copy too.",
        r"^(file|child): at the end.*leaked":
            "copy_on_write: a count was not decremented. Each pool_pin needs its pool_unpin.",
        r"^child: .*a private page that others map is read-only":
            "space_fork must make the parent's PTEs read-only too, and needs_copy must be true of "
            "a page that two processes map privately.",
        r"^child: at fork.*Cannot allocate": "space_fork cleared `ok`, though there was memory.",
        r"^child: at fork.*killed by signal 11":
            "space_fork: the child did not begin with the stack that its parent had at the fork. "
            "Either the page was not shared, or the parent went on writing to it, which the TLB "
            "still allowed. Flush the TLB after taking rights away.",
        r"^(child|last|shared): .*faults is [\w, ]*copy, not":
            "needs_copy: a region that is `shared` never needs a copy, and a private page with one "
            "mapping left is shared with nobody.",
        r"^swapped: .*M bits is":
            "copy_on_write: the copy's bytes are nowhere else, even before the write.",
        r"^swapped: ": "space_fork: a PTE that is not present holds a pointer, not bits. Share its "
                       "page, and leave the PTE as it is.",
        r"^let-go: .*one instruction needs more pages":
            "copy_on_write: the instruction no longer needs the original. Release its hold.",
        r"^let-go: ": "copy_on_write: the pool must hear that this process has left the original.",
        r"^pressure: .*a frame is taken exactly":
            "copy_on_write: a frame that is not used after all must be given back.",
        r"^pressure: ": "copy_on_write: get_frame may sleep. When it returns, the original may "
                        "have lost its frame, be in transit, or no longer be mapped here.",
        r"^no-memory: ": "In space_fork and copy_on_write every page, mapping, table and frame may "
                         "be refused, and one failure makes the whole fail.",
    },
)
