"""Takes addresses through a segment table, a TLB and a page table, of which any may be missing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pagelab.arithmetic.layout import Layout
from pagelab.arithmetic.quantities import show_size
from pagelab.arithmetic.tables import Address, Segment
from pagelab.errors import UsageError


@dataclass
class Translation:
    """What is None was not reached, or is not known."""

    address: str
    segment: int | None = None
    linear: int | None = None  # after segmentation, and before paging
    page: int | None = None
    offset: int | None = None
    indices: list[int] | None = None
    tlb_hit: bool | None = None
    frame: int | None = None
    physical: int | None = None
    fault: str | None = None  # "segment" or "page"
    steps: list[str] = field(default_factory=list)


class Tlb:
    """Fully associative, with LRU replacement."""

    def __init__(self, entries: int, pages: Sequence[int]) -> None:
        if len(pages) > entries:
            raise UsageError(f"--tlb-initial has {len(pages)} pages, but --tlb holds {entries}")
        self.entries = entries
        self.pages: dict[int, None] = dict.fromkeys(pages)  # the least recently used first

    def use(self, page: int) -> int | None:
        """Gives the page that had to make room, if any."""
        self.pages.pop(page, None)
        self.pages[page] = None
        if len(self.pages) <= self.entries:
            return None
        oldest = next(iter(self.pages))
        del self.pages[oldest]
        return oldest


@dataclass
class Translator:
    layout: Layout
    paged: bool
    table: Mapping[int, int | None] | None = None
    segments: Mapping[int, Segment] | None = None
    tlb: Tlb | None = None

    def __post_init__(self) -> None:
        table, resident = self.table or {}, self.tlb.pages if self.tlb else {}
        for option, pages in ("--table", table), ("--tlb-initial", resident):
            if pages and max(pages) >= self.layout.pages:
                raise UsageError(f"{option} has page {max(pages)}, but with addresses of "
                                 f"{self.layout.address_bits} bits the last is "
                                 f"{self.layout.pages - 1}; see --address-bits")
        for page, frame in table.items():
            if frame is not None and self.layout.frames and frame >= self.layout.frames:
                raise UsageError(f"--table puts page {page} in frame {frame}, but with "
                                 f"--physical-bits {self.layout.physical_bits} the last is "
                                 f"{self.layout.frames - 1}")
        for page in resident:
            if self.table is not None and table.get(page) is None:
                raise UsageError(f"--tlb-initial has page {page}, but --table gives it no frame")

    def translate(self, address: Address) -> Translation:
        done = Translation(address.text, address.segment)
        form = "#x" if "0x" in address.text.lower() else "d"
        done.linear = address.value
        if self.segments is not None:
            self._segment(done, address.value, form)
        if done.linear is not None and self.paged:
            self._page(done, done.linear, form)
        else:
            done.offset, done.physical = address.value, done.linear
        return done

    def _segment(self, done: Translation, offset: int, form: str) -> None:
        assert self.segments is not None and done.segment is not None
        segment = self.segments.get(done.segment)
        if segment and offset < segment.limit:
            done.linear = segment.base + offset
            done.steps += [
                f"The offset {offset:{form}} is below segment {done.segment}'s limit, "
                f"{segment.limit:{form}}",
                f"{'Linear' if self.paged else 'Physical'} address: base {segment.base:{form}} + "
                f"{offset:{form}} = {done.linear:{form}}"]
            return
        done.linear, done.fault = None, "segment"
        done.steps.append(f"The offset {offset:{form}} is not below segment {done.segment}'s "
                          f"limit, {segment.limit:{form}}: a trap" if segment
                          else f"There is no segment {done.segment}: a trap")

    def _page(self, done: Translation, address: int, form: str) -> None:
        size = self.layout.page_size
        if address >> self.layout.address_bits:
            raise UsageError(f"the address {done.address} needs {address.bit_length()} bits, but "
                             f"addresses have {self.layout.address_bits}, which reach "
                             f"{show_size(1 << self.layout.address_bits)}; see --address-bits")
        done.page, done.offset = page, offset = divmod(address, size)
        done.indices = self.layout.indices(page)
        done.steps.append(f"{address:{form}} = {page:{form}} x {size:{form}} + {offset:{form}}: "
                          f"page {page:{form}}, offset {offset:{form}}")
        if self.table is not None:
            done.frame = self.table.get(page)
            done.fault = "page" if done.frame is None else None
        if self.tlb:
            done.tlb_hit = page in self.tlb.pages
            evicted = None if done.fault else self.tlb.use(page)
            done.steps.append(f"The TLB {'hits' if done.tlb_hit else 'misses'}")
            if evicted is not None:
                done.steps[-1] += f", and drops page {evicted:{form}}, used least recently"
        if done.frame is not None:
            done.physical = done.frame * size + offset
            done.steps.append(f"It is in frame {done.frame:{form}}. Physical address: "
                              f"{done.frame:{form}} x {size:{form}} + {offset:{form}} = "
                              f"{done.physical:{form}}")
        elif self.table is not None:
            done.steps.append(f"The table {'marks it absent' if page in self.table else 'lacks it'}"
                              ": a page fault")
