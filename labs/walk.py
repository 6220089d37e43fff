"""The lab of docs/labs/walk.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.trials import Probe, Trial, area, value, word_in
from pagelab.quiz.exercises import Dice

FILE = "mm/pagetable.c"
TABLE_PAGES = 1024
TABLE_SPAN = 1 << 22


def quiet(dice: Dice) -> Trial:
    """No system call is given a pointer, so this needs no pagetable_access."""
    start = area(dice)
    words = [word_in(dice, start, page) for page in (0, 1, dice.between(2, 1022), 1023, 1024)]
    return Probe(f"quiet map:{start:#x}:1025 " + " ".join(f"w:{word}:1 r:{word}" for word in words))


def tables(dice: Dice) -> Trial:
    start, index = area(dice), dice.between(1, 1022)
    words = [word_in(dice, start, page) for page in (index, index + 1, index + 2 * TABLE_PAGES)]
    return Probe(f"map:{start:#x}:4096 tables out:{start + 3 * TABLE_SPAN:#x}:1 tables "
                 + " ".join(f"w:{word}:{value(dice)} tables " for word in words)
                 + " ".join(f"r:{word}" for word in words) + f" unmap:{start:#x}:4096 tables")


def recycled(dice: Dice) -> Trial:
    start = area(dice)
    first, second = (word_in(dice, start, dice.between(0, 1023)) for _ in range(2))
    return Probe(f"map:{start:#x}:1024 w:{first}:{value(dice)} unmap:{start:#x}:1024 "
                 f"map:{start:#x}:1024 r:{second} r:{first}")


def kernel_access(dice: Dice) -> Trial:
    start = area(dice)
    first, second, astride = word_in(dice, start), word_in(dice, start, 1), hex(start + 0x2ffe)
    return Probe(f"map:{start:#x}:4 w:{first}:{value(dice)} kr:{first} kw:{second}:{value(dice)} "
                 f"r:{second} kw:{astride}:{value(dice) * 100_000} r:{astride} kr:{astride}")


def rights(dice: Dice) -> Trial:
    start = area(dice)
    word, kernel = word_in(dice, start), word_in(dice, 0xC0100000)
    return Probe(f"map:{start:#x}:1 w:{word}:{value(dice)} protect:{start:#x}:1 r:{word} "
                 f"kw:{word}:1 kr:{word} kr:{kernel} kr:{word_in(dice, start, 1)} "
                 f"kr:{word_in(dice, start, 5000)}")


def dirty_bit(dice: Dice) -> Trial:
    start = area(dice)
    written, read = word_in(dice, start), word_in(dice, start, 1)
    return Probe(f"map:{start:#x}:2 r:{written} r:{read} kw:{written}:{value(dice)} kr:{read} "
                 f"out:{start:#x}:2 r:{written} r:{read}")


def huge(dice: Dice) -> Trial:
    start = area(dice)
    first, second = (word_in(dice, start, dice.between(1, 1023)) for _ in range(2))
    mapping = f"{start:#x}:1024"
    return Probe(f"huge:{mapping} w:{first}:{value(dice)} w:{start:#x}:1 kr:{first} "
                 f"kw:{second}:{value(dice)} r:{second} tables unmap:{mapping} huge:{mapping} "
                 f"kr:{start:#x}")


LAB = Lab(
    "walk", 1, "translate an address through the two levels of the page table",
    pieces=[
        Piece(FILE, "pagetable_find",
              "Return a pointer to the PTE for `address`, or NULL if its PDE leads to no table."),
        Piece(FILE, "pagetable_find_or_create",
              "The same, but if the PDE is not present, first make it lead to a new, empty table. "
              "Return NULL if phys_alloc does."),
        Piece(FILE, "pagetable_access",
              "Do what the MMU does for an access from ring 3. Return NULL where it would fault; "
              "else set the bits that it would set, and return the kernel's address of the byte."),
    ],
    checks=[
        Check("find", 20, "a program touches pages under two tables", quiet,
              "An entry holds a physical address and flag bits: see pte_address and "
              "phys_to_kernel. A new table must be cleared."),
        Check("tables", 15, "a table is made when it is needed, and only then", tables,
              "pagetable_find makes nothing, and returns NULL where there is no table."),
        Check("recycled", 10, "a new table in a used frame is empty", recycled,
              "phys_alloc does not clear the frame that it gives."),
        Check("access", 20, "system calls read and write the program's memory", kernel_access,
              "The byte's address is its frame's, plus its offset within the page."),
        Check("rights", 15, "system calls obey the PTE's rights", rights,
              "Any access needs the present and user bits, and a write the writable bit too."),
        Check("dirty", 10, "a write by the kernel sets the dirty bit, and a read does not",
              dirty_bit, "Without the dirty bit a page is dropped at eviction, not written."),
        Check("huge", 10, "a PDE that maps 4 MiB itself", huge,
              "With PDE_HUGE there is no table: the PDE is the entry, and the offset has 22 bits. "
              "Until its first touch it lacks the user bit."),
    ],
    hints={"endless loop": "If an access faults again and again, the MMU does not accept your "
                           "entries. It checks the PDE's present, writable and user bits too."},
    given=["PDE_ALLOW_ALL"],
)
