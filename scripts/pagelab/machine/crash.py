"""Puts a kernel's death in words: a panic's backtrace, and the chain behind a triple fault."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pagelab.errors import Panic, TripleFault
from pagelab.machine import source
from pagelab.machine.source import Place

KERNEL_BASE = 0xC0000000
PAGE_SIZE = 4096
CR0_PG, CR4_PSE = 1 << 31, 1 << 4
GATE_SIZE = 8
DOUBLE_FAULT, PAGE_FAULT, FIRST_INTERRUPT = 8, 14, 32
# A fault while one of these is being delivered is a double fault (SDM table 6-5).
CONTRIBUTORY = (0, 10, 11, 12, 13, PAGE_FAULT)
VECTORS = {
    0: "division error", 1: "debug trap", 3: "breakpoint", 6: "invalid instruction",
    DOUBLE_FAULT: "double fault", 10: "invalid task switch", 11: "segment not present",
    12: "bad stack segment", 13: "general protection fault", PAGE_FAULT: "page fault",
    0x80: "system call",
}

INLINED = " (inlined)"
FRAME = re.compile(r"^  0x([0-9a-f]{8})\b.*", re.MULTILINE)
# In the log of `-d int`: the CPU raises an exception, or begins to deliver a vector.
RAISED = re.compile(r"^check_exception old: 0x(\w+) new 0x(\w+)", re.MULTILINE)
DELIVERY = re.compile(
    r"^ *\d+: v=(\w+) e=(\w+) i=(\d) cpl=\d IP=\w+:(\w+) pc=\w+ SP=\w+:(\w+)(?s:.*?)"
    r"^IDT= +(\w+) (\w+)\nCR0=(\w+) CR2=(\w+) CR3=(\w+) CR4=(\w+)", re.MULTILINE)
NOTHING_PENDING = "ffffffff"


class Delivery(NamedTuple):
    """The CPU as it began to deliver a vector."""

    vector: int
    error: int
    software: int  # raised by an INT instruction
    eip: int
    esp: int
    idt: int
    idt_limit: int
    cr0: int
    cr2: int
    cr3: int
    cr4: int

    def __str__(self) -> str:
        if self.vector != PAGE_FAULT or self.software:
            return _name(self.vector)
        access = ("fetch from" if self.cr2 == self.eip else
                  "write to" if self.error & 2 else "read of")
        state = "not allowed" if self.error & 1 else "not mapped"
        return f"{_name(self.vector)}: {access} {self.cr2:#010x}, which is {state}"


def _name(vector: int) -> str:
    kind = VECTORS.get(vector, "interrupt" if vector >= FIRST_INTERRUPT else "exception")
    return f"{kind} (vector {vector})"


def _frames(elf: Path, address: int, places: Sequence[Place], with_text: bool) -> Iterator[str]:
    for depth, place in enumerate(places):
        yield f"  {address:#010x} {place}" + INLINED * (depth + 1 < len(places))
        if with_text and depth == 0 and (text := source.text(elf, place).strip()):
            yield f"{place.line:>18} | {text}"


def _without_repeats(lines: Sequence[str]) -> Iterator[str]:
    """A recursion is one line, however deep it went."""
    for _, group in groupby(lines, key=lambda line: line.removesuffix(INLINED).split()[1:]):
        *others, last = group
        yield last + f" ({len(others) + 1} times)" * bool(others)


def panic(text: str, elf: Path) -> Panic:
    """The kernel's report, with each address of its backtrace looked up where that can be done."""
    report, heading, backtrace = text.rstrip().rpartition("\nbacktrace:")
    frames = list(FRAME.finditer(backtrace)) if heading else []
    if not frames:
        return Panic(text.rstrip())
    found = source.locate(elf, [int(frame[1], 16) for frame in frames])
    lines: list[str] = []
    places: list[Place] = []
    for frame in frames:
        address = int(frame[1], 16)
        lines += list(_frames(elf, address, found.get(address, ()), not places)) or [frame[0]]
        places += found.get(address, ())
    return Panic("\n".join([report + heading, *_without_repeats(lines)]), places)


def _chain(log: str) -> tuple[list[Delivery], int] | None:
    """What the CPU tried to deliver, and the vector of the exception that it gave up at."""
    log, triple, _ = log.rpartition("Triple fault")
    raised = list(RAISED.finditer(log))
    starts = [one.start() for one in raised if one[1] == NOTHING_PENDING]
    if not triple or not starts:
        return None
    before, chain = ([Delivery(*(int(field, 16) for field in fields))
                      for fields in DELIVERY.findall(part)]
                     for part in (log[:starts[-1]], log[starts[-1]:]))
    if not chain:
        return None
    # QEMU forgets a harmless vector whose delivery failed. The CPU has not moved on since.
    if before and (before[-1].eip, before[-1].esp) == (chain[0].eip, chain[0].esp) and (
            before[-1].software or before[-1].vector not in CONTRIBUTORY):
        chain.insert(0, before[-1])
    return chain, int(raised[-1][2], 16)


def _why_code_is_unmapped(first: Delivery, elf: Path) -> str:
    if first.cr3 >= KERNEL_BASE:
        return "CR3 holds a virtual address; it needs the page directory's physical one"
    if first.eip >= KERNEL_BASE:
        return ("the page directory at CR3 does not map the kernel's code: CR3 is wrong, or the "
                "directory was freed or overwritten, or lacks the kernel's entries")
    directory = source.address_of(elf, "kernel_directory")
    if directory is not None and first.cr3 // PAGE_SIZE != (directory - KERNEL_BASE) // PAGE_SIZE:
        return ("CR3 is wrong: paging has just come on, and kernel_directory is at the physical "
                f"address {directory - KERNEL_BASE:#010x}")
    if not first.cr4 & CR4_PSE:
        return "the boot directory's entries are 4 MiB pages, and CR4.PSE is not set"
    return ("paging has just come on, and the directory at CR3 does not map this code at its own "
            "physical address")


def _cause(chain: Sequence[Delivery], elf: Path) -> str:
    first = chain[0]
    faults = [one.cr2 for one in chain if one.vector == PAGE_FAULT and not one.software]
    # A jump astray fails to fetch too, but then the kernel's IDT is there to report it.
    no_idt = first.idt < KERNEL_BASE or first.idt_limit < (DOUBLE_FAULT + 1) * GATE_SIZE - 1
    at_boot = first.esp < KERNEL_BASE and no_idt
    if faults[:1] == [first.eip] and (at_boot or not no_idt):
        return _why_code_is_unmapped(first, elf)
    if no_idt:
        paging = "" if first.cr0 & CR0_PG else "paging is not on yet, and "
        return (f"{paging}the CPU has no IDT of the kernel's (base {first.idt:#010x}, limit "
                f"{first.idt_limit:#x}), as before trap_init. So any exception ends like this: "
                "the first one above is the bug")
    if any(0 <= first.esp - address <= PAGE_SIZE for address in faults):
        return ("the stack is not mapped, and the task that reports a double fault could not "
                "start either")
    return ("the CPU cannot use the IDT, the GDT or the TSS: one of them was overwritten, or the "
            "directory at CR3 does not map it")


def triple_fault(log: str, elf: Path, started: bool) -> TripleFault:
    """`log` is the end of QEMU's log of a second run."""
    lines = [f"triple fault{'' if started else ' before the kernel had started'}: the CPU could "
             "not deliver an exception, and reset"]
    if not (found := _chain(log)):
        return TripleFault(f"{lines[0]}.\nA second run did not get that far. "
                           "PAGELAB_QEMU_ARGS='-d int,cpu_reset -D qemu.log' logs what leads to it")
    chain, last = found
    first = chain[0]
    steps = [str(first), *(f"delivering that raised a {one}" for one in chain[1:]),
             f"delivering that raised a {_name(last)}, and the CPU gave up"]
    lines += [f"  {number}. {step}" for number, step in enumerate(steps, 1)]
    places = source.locate(elf, [first.eip]).get(first.eip, [])
    lines += [f"  eip={first.eip:08x} esp={first.esp:08x} cr2={first.cr2:08x} cr3={first.cr3:08x}",
              *_frames(elf, first.eip, places, with_text=True),
              f"likely cause: {_cause(chain, elf)}"]
    return TripleFault("\n".join(lines), places)
