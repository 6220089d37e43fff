"""What an ELF file needs in order to run (System V ABI, chapters 4 and 5)."""

from __future__ import annotations

import os
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pagelab.errors import UsageError

MAGIC = b"\x7fELF"
ELFCLASS32, BIG_ENDIAN, EM_386, EM_X86_64 = 1, 2, 3, 62
MACHINES = {8: "MIPS", 20: "PowerPC", 21: "PowerPC", 22: "IBM Z", 40: "ARM", EM_X86_64: "x86-64",
            183: "ARM", 243: "RISC-V", 258: "LoongArch"}
PT_LOAD, PT_DYNAMIC, PT_INTERP = 1, 2, 3
DT_NEEDED, DT_STRTAB, DT_RPATH, DT_RUNPATH = 1, 5, 15, 29
SEGMENT_HEADER_SIZE = 32


class Needs(NamedTuple):
    linker: str | None = None  # the path of the dynamic linker
    libraries: Sequence[str] = ()
    folders: Sequence[str] = ()  # where the file says to look for them
    # Its headers are in memory, as a full C library needs. Those on the small library's are not.
    for_linux: bool = False


class _Segment(NamedTuple):
    type: int
    offset: int
    address: int
    physical_address: int
    size: int


def _header(path: Path) -> bytes:
    with open(path, "rb") as file:
        return file.read(20).ljust(20, b"\0")


def is_elf(path: Path) -> bool:
    return _header(path).startswith(MAGIC)


def foreign_kind(path: Path) -> str | None:
    """What an ELF file is, in words, unless it is for i386."""
    header = _header(path)
    machine = int.from_bytes(header[18:20], "big" if header[5] == BIG_ENDIAN else "little")
    if not machine or (header[4], machine) == (ELFCLASS32, EM_386):
        return None  # the kernel says what is wrong with one that is cut short
    processor = MACHINES.get(machine, f"another processor (number {machine})")
    return f"a {32 if header[4] == ELFCLASS32 else 64}-bit ELF file for {processor}"


def is_i386(path: Path) -> bool:
    return is_elf(path) and not foreign_kind(path)


def _string(data: bytes, offset: int) -> str:
    return os.fsdecode(data[offset:data.index(b"\0", offset)])


def _dynamic_strings(data: bytes, segments: Sequence[_Segment]) -> list[tuple[int, str]]:
    entries: list[tuple[int, int]] = []
    for segment in segments:
        for at in range(0, segment.size if segment.type == PT_DYNAMIC else 0, 8):
            tag, value = struct.unpack_from("<II", data, segment.offset + at)
            if not tag:
                break
            entries.append((tag, value))
    address = dict(entries).get(DT_STRTAB, 0)
    tables = [segment.offset + address - segment.address for segment in segments
              if segment.type == PT_LOAD and 0 <= address - segment.address < segment.size]
    return [(tag, _string(data, tables[0] + value)) for tag, value in entries
            if tag in (DT_NEEDED, DT_RPATH, DT_RUNPATH)]


def needs(path: Path) -> Needs:
    """Of an i386 file. Nothing, if its headers are damaged: the kernel says how."""
    data = path.read_bytes()
    try:
        start, count = struct.unpack_from("<I12xH", data, 28)
        segments = [_Segment(*struct.unpack_from("<5I", data, start + SEGMENT_HEADER_SIZE * index))
                    for index in range(count)]
        linkers = [_string(data, one.offset) for one in segments if one.type == PT_INTERP]
    except (struct.error, ValueError):
        return Needs()
    try:
        strings = _dynamic_strings(data, segments)
    except (struct.error, ValueError, IndexError):
        raise UsageError(f"{path} is damaged or cut short: its list of libraries cannot be "
                         "read") from None
    return Needs(
        linkers[-1] if linkers else None, [text for tag, text in strings if tag == DT_NEEDED],
        [folder for tag, text in strings if tag != DT_NEEDED for folder in text.split(":")],
        any(one.type == PT_LOAD and 0 <= start - one.offset < one.size for one in segments))
