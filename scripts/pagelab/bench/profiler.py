"""Where an operation's instructions go, by kernel function, from QEMU's log of what it ran.

With -d in_asm QEMU lists each block of code as it translates it, and with exec,nochain it writes
a line whenever it runs one:

    IN:
    0xc0105000:  55                       pushl    %ebp
    0xc0105001:  89 e5                    movl     %esp, %ebp
    Trace 0: 0x7f5d8c012340 [00000000/c0105000/000000b0/ff020200]
"""

from __future__ import annotations

import re
import struct
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pagelab import paths
from pagelab.bench import stopwatch, versus
from pagelab.bench.part import Answer, Request, Table
from pagelab.errors import PagelabError
from pagelab.machine import source

KERNEL_BASE = 0xC0000000
RING_3 = "(the program)"
ROWS_SHOWN = 12

# Every block that runs costs a line of the log, so these are small: attempts, then frames.
SIZES = {"fork": (50, 64), "zero": (256, 1024), "cow": (256, 1024), "swap": (256, 256)}
QUICK_SIZES = {"fork": (5, 64), "zero": (16, 64), "cow": (16, 64), "swap": (32, 32)}

# A long instruction's bytes run on into a line that has no mnemonic.
INSTRUCTION = re.compile(rb"0x([0-9a-f]+):  (?:[0-9a-f]{2} )+ +\S")

SECTION_SYMBOLS = 2
SECTION_EXECUTABLE = 4


def functions(elf: Path) -> dict[int, str]:
    """The named addresses in the code of a 32-bit ELF file."""
    data = elf.read_bytes()
    table, entry_size, entries = struct.unpack_from("<I10xHH", data, 32)
    # Each has a type, flags, an offset, a size and a link to another.
    sections = [struct.unpack_from("<4xII4xIII", data, table + index * entry_size)
                for index in range(entries)]
    _, _, offset, size, link = next(one for one in sections if one[0] == SECTION_SYMBOLS)
    found = {}
    for name, address, section in struct.iter_unpack("<II6xH", data[offset:offset + size]):
        if name and section < entries and sections[section][1] & SECTION_EXECUTABLE:
            start = sections[link][2] + name
            found[address] = data[start:data.index(0, start)].decode()
    return found


def count_last_round(log: Iterable[bytes], start: int, stop: int) -> Counter[int]:
    """How often each address ran between the last visits to `start` and to `stop`."""
    blocks: dict[bytes, tuple[int, ...]] = {}  # by the line that reports a run of the block
    translated: list[int] = []
    runs: Counter[tuple[int, ...]] = Counter()
    timing = False
    for line in log:
        if line.startswith(b"Trace"):
            if translated:
                blocks[line], translated = tuple(translated), []
            block = blocks.get(line, ())
            if block[:1] == (start,):
                runs, timing = Counter(), True
            elif block[:1] == (stop,):
                timing = False
            if timing:
                runs[block] += 1
        elif line.startswith(b"IN:"):
            translated = []
        elif found := INSTRUCTION.match(line):
            translated.append(int(found[1], 16))
    counts: Counter[int] = Counter()
    for block, times in runs.items():
        for address in block:
            counts[address] += times
    return counts


def inlined_functions(elf: Path, addresses: Iterable[int]) -> dict[int, str]:
    """The function of a .c file that each address was compiled from; empty without addr2line.

    The compiler may have merged the whole fault path into one symbol.
    """
    return {address: function for address, places in source.locate(elf, addresses).items()
            for function in [one.function for one in places if one.file.endswith(".c")][:1]}


def by_function(counts: Counter[int], symbols: Mapping[int, str], inlined: Mapping[int, str],
                attempts: int) -> list[dict[str, Any]]:
    """The dearest first. A label such as page_copy.sse belongs to the name before its dot."""
    starts = sorted(symbols)
    instructions: Counter[str] = Counter()
    for address, times in counts.items():
        label = inlined.get(address) or symbols[starts[bisect_right(starts, address) - 1]]
        instructions[RING_3 if address < KERNEL_BASE else label.partition(".")[0]] += times
    return [{"function": name, "instructions": total / attempts}
            for name, total in instructions.most_common()]


def profile(name: str, request: Request) -> dict[str, Any]:
    attempts, frames = (QUICK_SIZES if request.quick else SIZES)[name]
    operation = versus.OPERATIONS[name]._replace(attempts=attempts, frames=frames)
    log = request.workdir / "qemu.log"
    timed = stopwatch.on_pagelab(
        ["rounds=2", *versus.words(name, operation)], {"frames": frames},
        ["-d", "in_asm,exec,nochain", "-D", str(log)])[-1]
    program = {label.partition(".")[0]: address
               for address, label in functions(paths.PROGRAMS / stopwatch.PROGRAM).items()}
    with open(log, "rb") as lines:
        counts = count_last_round(lines, program["work_begins"], program["work_ends"])
    log.unlink()
    if not counts:
        raise PagelabError("cannot profile: this QEMU's log lists no instructions; "
                           "it must be built with the Capstone disassembler")
    return {"operation": name, "instructions": sum(counts.values()) / attempts,
            "instructions_by_counter": timed.instructions / attempts,
            "functions": by_function(counts, functions(paths.kernel()),
                                     inlined_functions(paths.kernel(), counts), attempts)}


def table(result: dict[str, Any], shown: int | None) -> Table:
    rows = [(row["function"], row["instructions"]) for row in result["functions"]]
    if shown and len(rows) > shown + 1:
        rows[shown:] = [(f"{len(rows) - shown} others", sum(cost for _, cost in rows[shown:]))]
    total = result["instructions"]
    return Table(
        f"{versus.OPERATIONS[result['operation']].title}: {total:,.0f} instructions by "
        f"the log, {result['instructions_by_counter']:,.0f} by the time-stamp counter.",
        [["function", "instructions", "share"],
         *([name, f"{cost:,.1f}", f"{cost / total:.1%}"] for name, cost in rows)])


def run(request: Request) -> Answer:
    """The profile of a single operation is shown in full."""
    results = [profile(name, request) for name in request.operations]
    shown = ROWS_SHOWN if len(results) > 1 else None
    return Answer(results, [table(result, shown) for result in results])
