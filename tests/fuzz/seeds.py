"""Writes valid inputs for each fuzz target into DIRECTORY/TARGET/, for libFuzzer to mutate."""

import io
import re
import struct
import sys
import tarfile
from pathlib import Path


def words(*values):
    return struct.pack(f"<{len(values)}I", *values)


def elf():
    """Two segments and a symbol table."""
    base = 0x08048000
    header = b"\x7fELF\1\1\1".ljust(16, b"\0") + struct.pack(
        "<2H5I6H", 2, 3, 1, base, 52, 116, 0, 52, 32, 2, 40, 2, 0)
    segments = words(1, 0, base, 0, 200, 200, 5, 4096, 1, 200, base + 4296, 0, 8, 9000, 6, 4096)
    sections = words(0, 2, 0, 0, 196, 16, 1, 0, 4, 16, 0, 3, 0, 0, 212, 6, 0, 0, 1, 0)
    yield header + segments + sections + words(1, base, 32, 0x12) + b"\0main\0"


def tar():
    for layout in tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT:
        output = io.BytesIO()
        with tarfile.open(fileobj=output, mode="w", format=layout) as archive:
            for name, kind, size in ("./", b"5", 0), ("./sort", b"0", 20), (".jobs", b"0", 0):
                entry = tarfile.TarInfo(name)
                entry.type, entry.size = kind, size
                archive.addfile(entry, io.BytesIO(b"x" * size))
        yield output.getvalue()[:5 * 512]


def boot_info():
    ram = words(0, 0, 4096, 0, 1)
    yield (words(0x2BADB002, 0) + words(0x4D, 639, 1024, 0, 84, 1, 52, 0, 0, 0, 0, 24, 60)
           + words(8, 16) + words(20) + ram + b"/a b/kernel frames=3\0")
    tags = (words(1, 16) + b"tau=3\0\0\0" + words(3, 16, 8, 16) + words(4, 16, 639, 1024)
            + words(6, 40, 24, 0) + ram + words(0) + words(0, 8))
    yield words(0x36D76289, 0) + words(8 + len(tags), 0) + tags


def settings():
    table = (Path(__file__).parents[2] / "lib/settings.def").read_text()
    yield b"policy=LRU frames=16 free_low=2 free_high=4 handspread=3"
    for name, value in re.findall(r'^\w+\((\w+), "?([\w-]+)', table, re.MULTILINE):
        yield f"{name}={value}".encode()


for target in elf, tar, boot_info, settings:
    directory = Path(sys.argv[1], target.__name__)
    directory.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target()):
        (directory / f"seed-{number}").write_bytes(seed)
