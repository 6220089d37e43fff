"""The effective access time, and the fault rate or hit ratio that gives a wanted one.

    access    = TLB time + (1 - hit ratio) x levels x memory time + memory time
    fault     = (1 - dirty share) x fault time + dirty share x dirty time
    effective = (1 - fault rate) x access + fault rate x fault
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from pagelab.arithmetic.quantities import show_real, show_time
from pagelab.errors import UsageError
from pagelab.terminal import count


class Memory(NamedTuple):
    """Times are in nanoseconds. With no levels, translation is free."""

    memory_time: Fraction
    levels: int = 0
    tlb_time: Fraction = Fraction(0)
    tlb_hit: Fraction | None = None  # None: there is no TLB
    fault_time: Fraction = Fraction(0)
    dirty: Fraction = Fraction(0)
    dirty_time: Fraction = Fraction(0)

    @property
    def hit(self) -> Fraction:
        return self.tlb_time + self.memory_time

    @property
    def miss(self) -> Fraction:
        return self.hit + self.levels * self.memory_time

    @property
    def access(self) -> Fraction:
        """The mean time of an access that does not fault."""
        return self.miss - (self.tlb_hit or 0) * (self.miss - self.hit)

    @property
    def fault(self) -> Fraction:
        return (1 - self.dirty) * self.fault_time + self.dirty * self.dirty_time

    def effective(self, fault_rate: Fraction) -> Fraction:
        return (1 - fault_rate) * self.access + fault_rate * self.fault

    def check(self) -> None:
        if self.fault_time and self.fault_time <= self.access:
            raise UsageError(f"--fault-time, {show_time(self.fault_time)}, must be longer than an "
                             f"access without a fault, which takes {show_time(self.access)}")
        if self.dirty_time and self.dirty_time < self.fault_time:
            raise UsageError("--dirty-time is that of a whole fault, write-back included, so it "
                             f"cannot be less than --fault-time, {show_time(self.fault_time)}")

    def highest_fault_rate(self, effective: Fraction) -> Fraction:
        """The highest with which an access takes no longer than `effective` on average."""
        if effective < self.access:
            raise UsageError(f"no fault rate gives {show_time(effective)}: even without faults an "
                             f"access takes {show_time(self.access)}")
        return min((effective - self.access) / (self.fault - self.access), Fraction(1))

    def lowest_hit_ratio(self, effective: Fraction, fault_rate: Fraction) -> Fraction:
        """The lowest with which an access takes no longer than `effective` on average."""
        worst, best = (self._replace(tlb_hit=Fraction(n)).effective(fault_rate) for n in (0, 1))
        if effective < best:
            raise UsageError(f"no hit ratio gives {show_time(effective)}: even if the TLB always "
                             f"hits, an access takes {show_time(best)}")
        return (worst - effective) / (worst - best) if effective < worst else Fraction(0)


def _blend(share: Fraction, first: Fraction, second: Fraction) -> str:
    return (f"{show_real(share)} x {show_time(first)} + {show_real(1 - share)} x "
            f"{show_time(second)} = {show_time(share * first + (1 - share) * second)}")


def show_rate(rate: Fraction) -> str:
    one_in = f" (1 access in {show_real(round(1 / rate, 2), 15)})" if 0 < rate < 1 else ""
    return show_real(rate, 6) + one_in


def translation_steps(memory: Memory) -> Iterator[str]:
    """What an access costs on each way that it can take, short of a fault."""
    word = show_time(memory.memory_time)
    walk = f"{count(memory.levels, 'level')} x {word} + {word} for the data"
    if memory.tlb_hit is not None:
        lookup = f"{show_time(memory.tlb_time)} for the TLB"
        yield f"A TLB hit: {lookup} + {word} for the data = {show_time(memory.hit)}"
        yield f"A TLB miss: {lookup} + {walk} = {show_time(memory.miss)}"
    elif memory.levels:
        yield f"An access, with no TLB: {walk} = {show_time(memory.miss)}"
    else:
        yield f"An access, with nothing added for translation: {word}"


def hit_ratio_steps(memory: Memory, effective: Fraction, fault_rate: Fraction) -> Iterator[str]:
    hit, miss = show_time(memory.hit), show_time(memory.miss)
    mean = f"h x {hit} + (1 - h) x {miss}"
    if fault_rate:
        mean = (f"{show_real(1 - fault_rate)} x ({mean}) + {show_real(fault_rate)} x "
                f"{show_time(memory.fault)}")
    yield f"The hit ratio h must keep {mean} <= {show_time(effective)}"
    yield f"So h >= {show_real(100 * (memory.tlb_hit or 0), 6)}%"


def mean_steps(memory: Memory) -> Iterator[str]:
    if memory.tlb_hit is not None:
        yield f"An access, on average: {_blend(memory.tlb_hit, memory.hit, memory.miss)}"
    if memory.dirty_time:
        yield ("A fault, with a clean victim or a dirty one: "
               + _blend(1 - memory.dirty, memory.fault_time, memory.dirty_time))


def fault_rate_steps(memory: Memory, effective: Fraction) -> Iterator[str]:
    access, fault, most = map(show_time, (memory.access, memory.fault, effective))
    yield f"The fault rate p must keep (1 - p) x {access} + p x {fault} <= {most}"
    if effective >= memory.fault:
        yield "That holds even if every access faults, so p <= 1"
    else:
        yield (f"So p <= ({most} - {access}) / ({fault} - {access}) = "
               + show_rate(memory.highest_fault_rate(effective)))


def fault_steps(memory: Memory, fault_rate: Fraction) -> Iterator[str]:
    yield f"With faults: {_blend(1 - fault_rate, memory.access, memory.fault)}"
    yield (f"That is {show_real(memory.effective(fault_rate) / memory.access, 4)} times as long as "
           "without them")
