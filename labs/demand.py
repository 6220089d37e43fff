"""The lab of docs/labs/demand.md."""

from pagelab.experiment import PAGE_SIZE
from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.scenes import each_failure, writer
from pagelab.lab.trials import SEGMENTATION_FAULT, Probe, Trial, area, value, word_in
from pagelab.quiz.exercises import Dice

STACK_TOP = 0xC0000000
GUARD_PAGES = 16


def below_top(pages: int) -> int:
    return STACK_TOP - pages * PAGE_SIZE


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
    """One file is mapped three times: privately, and twice shared."""
    start, page = area(dice), dice.between(1, 3)
    one, other = start + 16 * PAGE_SIZE, start + 32 * PAGE_SIZE
    offset, own = 4 * dice.between(0, 1023), start + page * PAGE_SIZE
    return Probe(f"file:{start:#x}:4 again:{one:#x}:4 again:{other:#x}:4 "
                 f"protect:{start:#x}:1 r:{start:#x} "
                 f"w:{one + offset:#x}:{value(dice)} r:{other + offset:#x} r:{start + offset:#x} "
                 f"w:{own:#x}:{value(dice)} r:{own:#x} r:{one + page * PAGE_SIZE:#x}")


def no_memory(dice: Dice) -> Trial:
    return each_failure("fail_alloc", 24, writer(dice, 1))


def growth(dice: Dice) -> Trial:
    depth = dice.between(40, 900)
    deep, between = word_in(dice, below_top(depth)), word_in(dice, below_top(depth - 9))
    return Probe(f"w:{deep}:{value(dice)} r:{deep} r:{between} r:{below_top(depth):#x} "
                 f"kw:{word_in(dice, below_top(depth + 30))}:1")


def limit(dice: Dice) -> Trial:
    pages = dice.between(64, 500)
    floor = below_top(pages)
    return Probe(f"kr:{floor - 4:#x} w:{floor:#x}:{value(dice)} r:{floor:#x} w:{floor - 4:#x}:1",
                 exit_status=SEGMENTATION_FAULT, stack_limit=pages * PAGE_SIZE // 1024)


def only_stacks(dice: Dice) -> Trial:
    start = below_top(dice.between(200, 900))
    return Probe(f"map:{start:#x}:1 kr:{word_in(dice, start, -40)} kr:0x0 "
                 f"r:{word_in(dice, start, -1)}", exit_status=SEGMENTATION_FAULT)


def guard(dice: Dice) -> Trial:
    """At the end the stack has a hole, which its upper part may close."""
    start = below_top(dice.between(200, 900))
    lowest = start + (1 + GUARD_PAGES) * PAGE_SIZE
    hole = lowest + dice.between(1, 50) * PAGE_SIZE
    return Probe(f"map:{start:#x}:1 kw:{lowest - 4:#x}:1 kw:{lowest:#x}:{value(dice)} "
                 f"r:{lowest:#x} unmap:{hole:#x}:1 kw:{hole:#x}:{value(dice)}")


def locked(dice: Dice) -> Trial:
    """The stack's lowest page is locked, and seven more may be."""
    depth = dice.between(100, 900)
    return Probe(f"w:{below_top(depth):#x}:1 lock:{below_top(depth):#x}:1 "
                 f"kw:{below_top(depth + 8):#x}:1 kw:{below_top(depth + 7):#x}:1 "
                 f"kw:{below_top(depth + 8):#x}:1", lock_limit=8 * PAGE_SIZE // 1024)


LAB = Lab(
    "demand", 2, "give memory on first touch: zero-fill and stack growth",
    pieces=[
        Piece("mm/fault.c", "first_touch",
              "Make fault->pte lead to the right page for this address, which gets its frame "
              "later. Leave nothing behind if memory runs out.", after="return FAULT_PAST_END;",
              stand_in="mapping_create(page_create(region->kind), fault->space,\n"
                       "               fault->address >> 12 << 12, fault->pte);\n"
                       "return FAULT_DONE;"),
        Piece("mm/backing.c", "backing_read",
              "The page has no bytes anywhere yet. Its frame holds whatever the last user left.",
              after="default:", stand_in="return true;"),
        Piece("mm/region.c", "region_find_or_grow",
              "The address lies in the gap below `region`. If that is a stack that may reach so "
              "far, extend it and return it. Else return NULL.", after="return region;",
              stand_in="return NULL;"),
    ],
    checks=[
        Check("lazy", 15, "a page costs one fault, at its first touch", lazy),
        Check("zeros", 20, "a new page is all zeros, even in a used frame", old_bytes),
        Check("files", 10, "file pages and shared pages are found, not made anew", files),
        Check("no-memory", 5, "the kernel has no memory for a page or a mapping", no_memory),
        Check("growth", 15, "the stack grows to an address below it", growth, afresh=True),
        Check("limit", 10, "the stack stops at stack_limit", limit),
        Check("only-stacks", 10, "no other region grows", only_stacks),
        Check("guard", 10, "the stack keeps clear of the region below", guard),
        Check("locked", 5, "a locked stack stops at lock_limit", locked),
    ],
    hints={
        r"^lazy: .*out of memory":
            "first_touch gave FAULT_NO_MEMORY, though there was memory. Return FAULT_DONE when the "
            "mapping has been made.",
        r"^lazy: .*could not be read in": "backing_read: filling with zeros cannot fail.",
        r"^lazy: .*(names its own PTE|lies in a region)":
            "first_touch: a mapping's address is that of its page, not that of the byte touched.",
        r"^zeros: .*result is": "backing_read: the frame still holds its last user's bytes. Clear "
                                "all 4,096 of them.",
        r"^files: ": "first_touch: where uses_page_of_file is true, every mapping must get the "
                     "same struct page, and elsewhere one of its own.",
        r"^no-memory: .*nothing refers to":
            "first_touch: a page that did not get its mapping must not stay.",
        r"^no-memory: ": "first_touch: there may be no memory for the page, or for the mapping.",
        r"^growth: .*bad address": "region_find_or_grow refused an address that the stack may "
                                   "have. Try its conditions one by one.",
        r"^growth: .*(lies in a region|regions ascend)":
            "region_find_or_grow: the region must now begin at the page of the address. Round the "
            "address down.",
        r"^limit: ": "region_find_or_grow: the page at region_stack_floor() is the last that the "
                     "stack may have.",
        r"^only-stacks: ": "region_find_or_grow: only a REGION_STACK grows.",
        r"^guard: ": "region_find_or_grow: exactly STACK_GUARD bytes must stay free above the "
                     "region below, unless that is a part of the stack too.",
        r"^locked: ": "region_find_or_grow: limits_allow_growth must allow the bytes that are "
                      "added.",
    },
    given=["uses_page_of_file"],
)
