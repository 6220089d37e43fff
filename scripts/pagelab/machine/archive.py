"""What goes into the kernel: its command line, the boot archive, and memory enough for both."""

from __future__ import annotations

import filecmp
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

from pagelab import catalog, paths
from pagelab.catalog import Value
from pagelab.errors import UsageError
from pagelab.experiment import (FUTURE, JOBS, MIB, STDIN, SYSTEM_PROGRAMS, Experiment,
                                bundled_names)

BLOCK = 512
NAME_MAX = 100
SET_USER_ID = 0o4000
# In an image, each test's has its number.
INPUT_NAME = re.escape(STDIN) + r"(-\d+)?"

# The kernel's needs, from docs/protocol.md.
MEMORY_LIMIT_MIB = 1016
KERNEL_MIB = 24
SPARE_MIB = 96
BYTES_A_FRAME = 4200
BYTES_A_PAGE = 128
BYTES_A_FUTURE_REFERENCE = 4


def boot_settings(experiment: Experiment) -> dict[str, Value]:
    """The settings that only the command line can change."""
    table = catalog.settings()
    return {name: value for name, value in experiment.settings.items()
            if name in table and table[name]["boot_only"]}


def setting_words(settings: Mapping[str, Value]) -> list[str]:
    return [f"{name}={value}" for name, value in settings.items()]


def _escape(word: str) -> str:
    return "".join(chr(byte) if 0x20 < byte < 0x7f and byte != ord("%") else f"%{byte:02X}"
                   for byte in os.fsencode(word)) or "%"


def jobs(experiments: Sequence[Experiment]) -> bytes:
    """The text of `.jobs`."""
    lines = []
    for experiment in experiments:
        at_boot = boot_settings(experiment)
        later = {name: value for name, value in experiment.settings.items() if name not in at_boot}
        if later:
            lines.append(["set", *setting_words(later)])
        lines += [["input", name] for name in experiment.files if re.fullmatch(INPUT_NAME, name)]
        lines += [["variable", _escape(f"{name}={value}")]
                  for name, value in experiment.environment.items()]
        lines += [["save"]] * experiment.save
        lines += [["start", *map(_escape, [program.name, *program.args])]
                  for program in experiment.programs]
        lines.append(["wait"])
    return "".join(" ".join(line) + "\n" for line in lines).encode()


def files(experiments: Sequence[Experiment]) -> dict[str, Path]:
    """What the experiments need in the file store. A program may start any bundled one."""
    found: dict[str, Path] = {}
    for experiment in experiments:
        programs = [entry for program in experiment.programs
                    for entry in ((program.name, program.path), *program.libraries.items())]
        for name, path in (*programs, *experiment.files.items()):
            if name == JOBS:
                raise UsageError(f"{path}: the name {JOBS} is the kernel's own; rename the file")
            if len(os.fsencode(name)) > NAME_MAX:
                raise UsageError(f"{name}: a file's name may have at most {NAME_MAX} bytes")
            if found.setdefault(name, path) != path and not filecmp.cmp(found[name], path, False):
                raise UsageError(f"two different files would both be called {name!r} in the "
                                 f"kernel: {found[name]} and {path}; rename one")
    for name in found:
        if (folder := name.partition("/")[0]) != name and folder in found:
            raise UsageError(f"{found[folder]}: the name {folder!r} is needed for the folder of "
                             f"{name}; rename the file")
    if all(experiment.references for experiment in experiments):
        return found
    return {**{name: paths.PROGRAMS / name for name in bundled_names()}, **found}


def memory_mib(experiments: Sequence[Experiment], contents: Mapping[str, Path]) -> int:
    """How large a machine the most demanding experiment needs."""
    def needs(experiment: Experiment) -> dict[str, int]:
        future = experiment.references if experiment.needs_future() else 0
        future += sizes.get(FUTURE, 0) // BYTES_A_FUTURE_REFERENCE
        return {
            "the kernel": KERNEL_MIB * MIB + experiment.pages * BYTES_A_PAGE,
            "frames": int(experiment.setting("frames")) * BYTES_A_FRAME,
            "swap": int(experiment.setting("swap")) * MIB,
            "programs and input": sum(sizes.values()) + future * BYTES_A_FUTURE_REFERENCE,
        }

    sizes = {name: path.stat().st_size for name, path in contents.items()}
    largest = max(map(needs, experiments), key=lambda parts: sum(parts.values()))
    total = sum(largest.values()) // MIB + 1
    if total > MEMORY_LIMIT_MIB:
        shares = ", ".join(f"{size // MIB} for {part}" for part, size in largest.items())
        raise UsageError(f"this needs {total} MiB ({shares}), and the kernel can use "
                         f"{MEMORY_LIMIT_MIB}: give fewer --frames or a smaller --set swap=MIB")
    return min(total + SPARE_MIB, MEMORY_LIMIT_MIB)


def _write_entry(out: IO[bytes], name: str, mode: int, data: bytes) -> None:
    """One ustar entry. It takes less time to write than the tarfile module takes to import."""
    header = bytearray(BLOCK)
    header[:NAME_MAX] = os.fsencode(name).ljust(NAME_MAX, b"\0")
    # Mode, owner, group, size, time, the checksum as blanks, and the type of a regular file.
    header[100:157] = b"%07o\0%07o\0%07o\0%011o\0%011o\0        0" % (mode, 0, 0, len(data), 0)
    header[257:265] = b"ustar\x0000"
    header[148:155] = b"%06o\0" % sum(header)
    out.writelines((bytes(header), data, bytes(-len(data) % BLOCK)))


def write(out: IO[bytes], contents: Mapping[str, Path], job_text: bytes) -> None:
    """Writes the boot archive. The same contents always give the same bytes."""
    _write_entry(out, JOBS, 0o644, job_text)
    write_files(out, contents)


def write_files(out: IO[bytes], contents: Mapping[str, Path]) -> None:
    """Writes the rest of an archive, and its end."""
    for name, path in contents.items():
        is_system = name in SYSTEM_PROGRAMS and path in (paths.PROGRAMS / name,
                                                         paths.UNOPTIMISED_REPLAY)
        _write_entry(out, name, 0o755 | SET_USER_ID * is_system, path.read_bytes())
    out.write(bytes(2 * BLOCK))
