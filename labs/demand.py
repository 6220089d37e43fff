"""The lab of docs/labs/demand.md."""

from pagelab.experiment import PAGE_SIZE
from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.trials import Probe, Trial, area, value, word_in
from pagelab.quiz.exercises import Dice

STACK_TOP = 0xC0000000
GUARD_PAGES = 16


def below_top(pages: int) -> int:
    return STACK_TOP - pages * PAGE_SIZE


def attempt(step: str) -> str:
    """A child takes the step, since it may be killed for it."""
    return f"fork {step} exit wait"


def lazy(dice: Dice) -> Trial:
    start = area(dice)
    words = [word_in(dice, start, page) for page in dice.shuffled(range(40))[:4]]
    return Probe(f"map:{start:#x}:5000 r:{words[0]} r:{words[0]} "
                 + " ".join(f"w:{word}:{value(dice)} r:{word}" for word in words))


def old_bytes(dice: Dice) -> Trial:
    start = area(dice)
    words = [hex(start), word_in(dice, start), hex(start + PAGE_SIZE - 4)]
    return Probe(f"map:{start:#x}:1 " + " ".join(f"w:{word}:{value(dice)}" for word in words)
                 + f" unmap:{start:#x}:1 map:{start:#x}:1 " + " ".join(f"r:{at}" for at in words))


def files(dice: Dice) -> Trial:
    start = area(dice)
    shared, page = start + 16 * PAGE_SIZE, start + dice.between(1, 3) * PAGE_SIZE
    word = word_in(dice, shared)
    return Probe(f"file:{start:#x}:4 r:{start:#x} r:{page:#x} w:{page:#x}:{value(dice)} "
                 f"r:{page:#x} shared:{shared:#x}:1 {attempt(f'w:{word}:{value(dice)}')} r:{word}")


def growth(dice: Dice) -> Trial:
    depth = dice.between(40, 900)
    deep, between = word_in(dice, below_top(depth)), word_in(dice, below_top(depth - 9))
    return Probe(f"w:{deep}:{value(dice)} r:{deep} r:{between} r:{below_top(depth):#x} "
                 f"kw:{word_in(dice, below_top(depth + 30))}:1")


def limit(dice: Dice) -> Trial:
    pages = dice.between(64, 500)
    floor = below_top(pages)
    return Probe(f"{attempt(f'w:{floor - 4:#x}:1')} w:{floor:#x}:{value(dice)} r:{floor:#x} "
                 f"kr:{floor - 4:#x}", stack_limit=pages * PAGE_SIZE // 1024)


def only_stacks(dice: Dice) -> Trial:
    start = below_top(dice.between(200, 900))
    return Probe(f"map:{start:#x}:1 {attempt(f'r:{word_in(dice, start, -1)}')} "
                 f"kr:{word_in(dice, start, -40)} {attempt('r:0x0')}")


def guard(dice: Dice) -> Trial:
    start = below_top(dice.between(200, 900))
    lowest = start + (1 + GUARD_PAGES) * PAGE_SIZE
    return Probe(f"map:{start:#x}:1 {attempt(f'w:{lowest - 4:#x}:1')} w:{lowest:#x}:{value(dice)} "
                 f"r:{lowest:#x}")


LAB = Lab(
    "demand", 2, "give memory on first touch: zero-fill and stack growth",
    pieces=[
        Piece("mm/fault.c", "first_touch",
              "Get the page, which is the file's own if uses_page_of_file says so and else a new "
              "one, and make fault->pte lead to it. It gets its frame later.",
              after="return FAULT_PAST_END;"),
        Piece("mm/backing.c", "backing_read",
              "The page has no bytes anywhere yet. Its frame holds whatever the last user left.",
              after="default:"),
        Piece("mm/region.c", "region_find_or_grow",
              "The address lies in the gap below `region`. If that is a stack that may reach so "
              "far, extend it and return it. Else return NULL.", after="return region;"),
    ],
    checks=[
        Check("lazy", 20, "a page costs one fault, at its first touch", lazy,
              "A mapping's address is that of its page, not that of the byte touched."),
        Check("zeros", 20, "a new page is all zeros, even in a used frame", old_bytes,
              "The frame still holds its last user's bytes: clear all 4,096 of them."),
        Check("files", 10, "file pages and shared pages are found, not made anew", files,
              "Where uses_page_of_file is true, every process must get the same struct page."),
        Check("growth", 20, "the stack grows to an address below it", growth,
              "A region starts on a page boundary: round the address down."),
        Check("limit", 10, "the stack stops at stack_limit", limit,
              "The page at region_stack_floor() is the last that the stack may have."),
        Check("only-stacks", 10, "no other region grows", only_stacks,
              "Look at the region's kind: only a REGION_STACK grows."),
        Check("guard", 10, "the stack keeps clear of the region below", guard,
              "STACK_GUARD bytes must stay free between the stack and the region below it."),
    ],
    given=["uses_page_of_file"],
)
