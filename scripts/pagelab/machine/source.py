"""From addresses in an ELF file to functions, files and lines."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pagelab import paths

# A host's own binutils may not know i386, so each is tried until one answers.
TOOL_PREFIXES = ("i686-linux-gnu-", "i686-elf-", "", "x86_64-linux-gnu-", "llvm-")
TOOL_SECONDS = 30


class Place(NamedTuple):
    function: str
    file: str  # relative to the tree, if it is in it; empty if unknown
    line: int

    def __str__(self) -> str:
        return self.function + f" at {self.file}:{self.line}" * bool(self.file)


def _ask(tool: str, words: list[str], question: str = "") -> str:
    """What one of binutils says, or nothing."""
    for prefix in TOOL_PREFIXES:
        if not shutil.which(prefix + tool):
            continue
        try:
            run = subprocess.run([prefix + tool, *words], input=question, capture_output=True,
                                 text=True, errors="replace", timeout=TOOL_SECONDS)
        except (OSError, subprocess.TimeoutExpired):
            continue
        if run.returncode == 0:
            return run.stdout
    return ""


def _in_tree(file: str) -> str:
    """The tree may have been built elsewhere, so this is the longest end that names its file."""
    parts = [part for part in Path(file).parts if part not in ("/", "..")]
    ends = ("/".join(parts[first:]) for first in range(len(parts)))
    return next((end for end in ends if os.path.isfile(paths.ROOT / end)), file)


def locate(elf: Path, addresses: Iterable[int]) -> dict[int, list[Place]]:
    """For each address, its function and then those that it was inlined into.

    Leaves out those that are in no function, and all of them if there is no addr2line.
    """
    answer = _ask("addr2line", ["-afie", str(elf)], "".join(f"{one:#x}\n" for one in addresses))
    found: dict[int, list[Place]] = {}
    files: dict[str, str] = {"??": "", "": ""}
    for address, lines in re.findall(r"^0x([0-9a-f]+)\n((?:(?!0x).*\n)*)", answer, re.MULTILINE):
        for function, file, line in re.findall(r"^([\w.]+)\n(.*):(\d+|\?)", lines, re.MULTILINE):
            if file not in files:
                files[file] = _in_tree(file)
            number = int(line.replace("?", "0"))
            found.setdefault(int(address, 16), []).append(
                Place(function, files[file] if number else "", number))
    return found


def address_of(elf: Path, symbol: str) -> int | None:
    found = re.search(rf"^([0-9a-f]+) \w {symbol}$", _ask("nm", [str(elf)]), re.MULTILINE)
    return int(found[1], 16) if found else None


def text(elf: Path, place: Place) -> str:
    """The line itself. Empty for a file built from another tree, whose lines are not ours."""
    if not elf.is_relative_to(paths.BUILD) or Path(place.file).is_absolute():
        return ""
    try:
        return (paths.ROOT / place.file).read_text(errors="replace").split("\n")[place.line - 1]
    except (OSError, IndexError):
        return ""
