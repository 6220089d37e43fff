"""How an address splits into indices and an offset, and how large that makes the tables."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from pagelab.arithmetic.quantities import MOST_BITS, exponent, show_count, show_size
from pagelab.errors import UsageError
from pagelab.terminal import count

# The x86's, for what a question leaves out.
PAGE_SIZE, ADDRESS_BITS, ENTRY_SIZE = 4096, 32, 4


class Layout(NamedTuple):
    page_size: int
    address_bits: int
    entry_size: int
    given_levels: Sequence[int] = ()
    physical_bits: int | None = None

    @property
    def offset_bits(self) -> int | None:
        """None if the page size is no power of 2, as in exercises with pages of 100 bytes."""
        return exponent(self.page_size)

    @property
    def pages(self) -> int:
        return -(-(1 << self.address_bits) // self.page_size)

    @property
    def page_bits(self) -> int:
        return (self.pages - 1).bit_length()

    @property
    def frames(self) -> int | None:
        return (1 << self.physical_bits) // self.page_size if self.physical_bits else None

    @property
    def frame_bits(self) -> int | None:
        return (self.frames - 1).bit_length() if self.frames else None

    @property
    def flat_table_bytes(self) -> int:
        return self.pages * self.entry_size

    @property
    def fitting_bits(self) -> int:
        """The widest index whose table fits a page; 0 if not even two entries do."""
        return max((self.page_size // self.entry_size).bit_length() - 1, 0)

    @property
    def index_bits(self) -> Sequence[int]:
        """Outermost first. Unless given, the fewest levels at which each table fits a page."""
        if self.given_levels or self.offset_bits is None:
            return self.given_levels
        each = self.fitting_bits or self.page_bits or 1
        inner, left = divmod(self.page_bits, each)
        return [left] * bool(left) + [each] * inner

    def indices(self, page: int) -> list[int]:
        widths = self.index_bits
        return [(page >> sum(widths[level + 1:])) % (1 << bits)
                for level, bits in enumerate(widths)]

    def tables(self, pages: Collection[int] | None = None) -> list[int]:
        """How many tables each level needs to map these pages, or else all."""
        widths = self.index_bits
        return [1 << sum(widths[:level]) if pages is None
                else len({page >> sum(widths[level:]) for page in pages})
                for level in range(len(widths))]

    def table_bytes(self, pages: Collection[int] | None = None) -> int:
        return sum(tables * self.entry_size << bits
                   for tables, bits in zip(self.tables(pages), self.index_bits))


def complete(page_size: int | None, address_bits: int | None, entry_size: int | None,
             levels: Sequence[int], physical_bits: int | None) -> Layout:
    """Derives what follows from the other numbers, and refuses numbers that disagree."""
    if levels and address_bits and not page_size:
        if sum(levels) > address_bits:
            raise UsageError(f"--levels adds up to {sum(levels)} bits, which is more than "
                             f"--address-bits {address_bits}")
        page_size = 1 << (address_bits - sum(levels))
    page_size = page_size or PAGE_SIZE
    if levels:
        offset_bits = exponent(page_size)
        if offset_bits is None:
            raise UsageError(f"--levels needs a page size that is a power of 2, not {page_size:,}")
        total = sum(levels) + offset_bits
        if total != (address_bits or min(total, MOST_BITS)):
            raise UsageError(
                f"--levels and the offset take {' + '.join(map(str, levels))} + {offset_bits} = "
                f"{total} bits, but an address has {address_bits or f'at most {MOST_BITS}'}. "
                "--levels gives the bits of each index; leave it out to have them worked out")
        address_bits = total
    layout = Layout(page_size, address_bits or ADDRESS_BITS, entry_size or ENTRY_SIZE, levels,
                    physical_bits)
    for option, bits in ("--address-bits", layout.address_bits), ("--physical-bits", physical_bits):
        if bits and page_size > 1 << bits:
            raise UsageError(f"a page of {show_size(page_size)} does not fit in the "
                             f"{show_size(1 << bits)} that {option} {bits} can address")
    if entry_size and (layout.frame_bits or 0) > 8 * entry_size:
        raise UsageError(f"an entry of {show_size(entry_size)} cannot hold a frame number of "
                         f"{layout.frame_bits} bits")
    return layout


def split_steps(layout: Layout) -> Iterator[str]:
    size, bits = show_size(layout.page_size), layout.offset_bits
    if bits is None:
        yield (f"A page of {size} is no power of 2, so an address splits by division, not into "
               "bits: the quotient is the page, and the remainder the offset")
        return
    yield f"A page has {size} = 2^{bits}, so the offset takes {count(bits, 'bit')}"
    yield (f"The page number takes the other {layout.address_bits} - {bits} = "
           f"{count(layout.page_bits, 'bit')}: there are {show_count(layout.pages)} pages")


def frame_steps(layout: Layout) -> Iterator[str]:
    if not layout.frames or layout.frame_bits is None:
        return
    yield (f"Physical memory has 2^{layout.physical_bits} bytes / {show_size(layout.page_size)} = "
           f"{count(layout.frames, 'frame')}, so a frame number takes "
           f"{count(layout.frame_bits, 'bit')}")
    spare = 8 * layout.entry_size - layout.frame_bits
    if spare >= 0:
        yield (f"That leaves {8 * layout.entry_size} - {layout.frame_bits} = "
               f"{count(spare, 'bit')} of an entry for valid, dirty, protection and the like")
    yield (f"An inverted table has an entry for each frame: {show_count(layout.frames)} x "
           f"{show_size(layout.entry_size)} = {show_size(layout.frames * layout.entry_size)}")


def flat_steps(layout: Layout) -> Iterator[str]:
    yield (f"A flat table has an entry for each page: {show_count(layout.pages)} x "
           f"{show_size(layout.entry_size)} = {show_size(layout.flat_table_bytes)}")


def level_steps(layout: Layout) -> Iterator[str]:
    widths = layout.index_bits
    if layout.given_levels or not widths:
        return
    if not layout.fitting_bits:
        yield "A page cannot hold two entries, so no number of levels makes each table fit one"
        return
    yield (f"A page holds {show_size(layout.page_size)} / {show_size(layout.entry_size)} = "
           f"{layout.page_size // layout.entry_size:,} entries, so a table that fits one is "
           f"indexed by at most {count(layout.fitting_bits, 'bit')}")
    yield (f"{layout.page_bits} / {layout.fitting_bits}, rounded up, is "
           f"{count(len(widths), 'level')}: {' + '.join(map(str, widths))} bits, outermost first")


def tree_steps(layout: Layout, pages: Collection[int] | None = None) -> Iterator[str]:
    terms = " + ".join(f"{tables:,} x {show_size(layout.entry_size << bits)}"
                       for tables, bits in zip(layout.tables(pages), layout.index_bits))
    what = "every page" if pages is None else f"only the {count(len(pages), 'page')} used here"
    yield f"The tables that map {what}, by level: {terms} = {show_size(layout.table_bytes(pages))}"


def boxes(*rows: Sequence[str]) -> str:
    """Fields side by side, each in a box with a line for each row."""
    widths = [max(map(len, column)) + 2 for column in zip(*rows)]
    rule = "+".join(["", *("-" * width for width in widths), ""])
    lines = ("|".join(["", *map(str.center, row, widths), ""]) for row in rows)
    return "\n".join([rule, *lines, rule])


def picture(layout: Layout, by_level: bool, address: int | None = None) -> str:
    """The fields of any address, or with the bits and values of one."""
    widths = layout.index_bits if by_level else [layout.page_bits]
    names = ["page"] if len(widths) == 1 else [f"index {n + 1}" for n in range(len(widths))]
    fields = [field for field in (*zip(names, widths), ("offset", layout.offset_bits or 0))
              if field[1]]
    rows = [[name for name, _ in fields], [count(bits, "bit") for _, bits in fields]]
    if address is not None:
        digits = iter(f"{address:0{layout.address_bits}b}")
        binary = ["".join(next(digits) for _ in range(bits)) for _, bits in fields]
        rows += [binary, [str(int(field, 2)) for field in binary]]
    return boxes(*rows)
