"""The lab of docs/labs/walk.md."""

from pagelab.lab.model import Check, Lab, Piece
from pagelab.lab.scenes import each_failure, writer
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
    return Probe(f"map:{start:#x}:4096 tables resident:{start:#x}:4096 tables "
                 + " ".join(f"w:{word}:{value(dice)} tables " for word in words)
                 + " ".join(f"r:{word}" for word in words) + f" unmap:{start:#x}:4096 tables")


def recycled(dice: Dice) -> Trial:
    start = area(dice)
    first, second = (word_in(dice, start, dice.between(0, 1023)) for _ in range(2))
    return Probe(f"map:{start:#x}:1024 w:{first}:{value(dice)} unmap:{start:#x}:1024 "
                 f"map:{start:#x}:1024 w:{second}:{value(dice)} w:{first}:{value(dice)} r:{second}")


def kernel_access(dice: Dice) -> Trial:
    start = area(dice)
    first, second, astride = word_in(dice, start), word_in(dice, start, 1), hex(start + 0x2ffe)
    return Probe(f"map:{start:#x}:4 w:{first}:{value(dice)} kr:{first} kw:{second}:{value(dice)} "
                 f"r:{second} kw:{astride}:{value(dice) * 100_000} r:{astride} kr:{astride}")


def rights(dice: Dice) -> Trial:
    """mprotect leaves the PTEs not present, with a pointer in the place of their other bits."""
    start = area(dice)
    word, kernel = word_in(dice, start), word_in(dice, 0xC0100000)
    hidden = " ".join(f"kr:{start + (page << 12):#x}" for page in range(1, 8))
    return Probe(f"map:{start:#x}:8 sweep:{start:#x}:8 protect:{start:#x}:8 {hidden} r:{word} "
                 f"kw:{word}:1 kr:{word} kr:{kernel} kr:{word_in(dice, start, 8)} "
                 f"kr:{word_in(dice, start, 5000)}")


def bits(dice: Dice) -> Trial:
    """The last step's fault shows the bits of the two pages that only the kernel has touched."""
    start = area(dice)
    written, read, last = (word_in(dice, start, page) for page in range(3))
    return Probe(f"file:{start:#x}:2 map:{start + 0x2000:#x}:1 kw:{written}:{value(dice)} "
                 f"kr:{read} w:{last}:1", steps=200, frames=32)


def no_memory(dice: Dice) -> Trial:
    """A program's first allocation is its first table."""
    return each_failure("fail_alloc", 1, writer(dice, 1))


def huge(dice: Dice) -> Trial:
    """At the end the page's first word looks like a writable PTE, to a walk that goes wrong."""
    start = area(dice)
    first, second = (word_in(dice, start, dice.between(1, 1023)) for _ in range(2))
    mapping, beyond = f"{start:#x}:1024", start + TABLE_SPAN
    return Probe(f"huge:{mapping} w:{first}:{value(dice)} w:{start:#x}:1 kr:{first} "
                 f"kw:{second}:{value(dice)} r:{second} tables unmap:{mapping} huge:{mapping} "
                 f"kr:{start:#x} w:{start:#x}:3 protect:{mapping} "
                 f"map:{beyond:#x}:1 w:{beyond:#x}:1")


LAB = Lab(
    "walk", 1, "translate an address through the two levels of the page table",
    pieces=[
        Piece(FILE, "pagetable_find",
              "Return a pointer to the PTE for `address`, or NULL if its PDE leads to no table."),
        Piece(FILE, "pagetable_find_or_create",
              "The same, but where the PDE is not present, make a table. Return NULL if there is "
              "no memory for one."),
        Piece(FILE, "pagetable_access",
              "Do what the MMU does for an access from ring 3. Return NULL where it would fault; "
              "else set the bits that it would set, and return the kernel's address of the byte."),
    ],
    checks=[
        Check("find", 20, "a program touches pages under two tables", quiet),
        Check("tables", 15, "a table is made when it is needed, and only then", tables),
        Check("recycled", 10, "a new table in a used frame is empty", recycled),
        Check("no-memory", 5, "there is no frame for a table", no_memory),
        Check("access", 15, "system calls read and write the program's memory", kernel_access),
        Check("rights", 15, "system calls obey the PTE's rights", rights),
        Check("dirty", 10, "the kernel's accesses set the accessed and dirty bits", bits),
        Check("huge", 10, "a PDE that maps 4 MiB itself", huge),
    ],
    hints={
        r"^find: .*out of memory":
            "pagetable_find_or_create gives NULL, which the kernel takes for a lack of memory, or "
            "pagetable_find does not find the table that was made. Is the PDE present afterwards?",
        r"^find: .*endless loop":
            "pagetable_find_or_create: an access faults for ever if the MMU does not accept the "
            "PDE. It checks the present, writable and user bits there too.",
        r"^(find|recycled): .*(every PTE in use has a mapping|page fault in the kernel)":
            "pagetable_find or pagetable_find_or_create: the table holds what nobody put there, or "
            "is not where the PDE says. A frame from phys_alloc has its old bytes, and an entry "
            "holds a physical address, which is not a pointer.",
        r"^tables: at (resident|tables)":
            "pagetable_find makes nothing, and has no answer where the PDE is not present.",
        r"^no-memory: ": "pagetable_find_or_create: phys_alloc can fail.",
        r"^(access|rights): at k.*page fault in the kernel":
            "pagetable_access: an address may have no table, or a PTE that is not present.",
        r"^rights: at kw.*result is done":
            "pagetable_access: a write needs the writable bit, as it does for the MMU.",
        r"^rights: at kr.*faults is none": "pagetable_access: the other bits of a PTE that is not "
                                           "present mean nothing.",
        r"^dirty: .*[RM] bits is":
            "pagetable_access: the MMU sets the accessed bit at every access, and the dirty bit at "
            "a write and only then. Without the dirty bit a page is dropped at eviction.",
        r"^huge: at k":
            "pagetable_access: with PDE_HUGE the PDE is the entry, and the offset has 22 bits. "
            "Until its first touch it lacks the user bit.",
    },
    given=["PDE_ALLOW_ALL"],
)
