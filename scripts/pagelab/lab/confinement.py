"""Confines a compiler with bubblewrap, since `#include`, `#line` and `.incbin` read any file."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from pagelab import paths

PROGRAM = "bwrap"
INSIDE = "/tree"
# What tools need of the prefix that they are installed in. The last two are cross toolchains'.
PARTS_OF_PREFIX = ("bin", "lib", "lib32", "lib64", "libexec", "include", "*-linux-*", "*-elf")
SYSTEM_FILES = ("/etc/alternatives", "/etc/ld.so.cache", "/nix/store")


def _tool_folders() -> Iterator[Path]:
    commands = ["make", os.environ.get("NASM", "nasm")]
    if paths.TOOLCHAIN.exists():
        commands += [line.split()[0] for line in paths.TOOLCHAIN.read_text().splitlines() if line]
    prefixes = {Path("/"), Path("/usr")}
    for name in commands:
        if tool := shutil.which(name):
            prefixes |= {Path(tool).absolute().parent.parent, Path(tool).resolve().parent.parent}
    for prefix in sorted(prefixes):
        for part in PARTS_OF_PREFIX:
            yield from sorted(prefix.glob(part))


def command(tree: Path) -> list[str]:
    """Words to go before a command that is to see only `tree`, where it starts, and the tools."""
    words = [PROGRAM, "--unshare-all", "--cap-drop", "ALL", "--die-with-parent", "--dev", "/dev",
             "--tmpfs", "/tmp", "--setenv", "TMPDIR", "/tmp"]
    for folder in (*_tool_folders(), *map(Path, SYSTEM_FILES)):
        words += ["--ro-bind-try", str(folder), str(folder)]
        # An installed pagelab lies among the libraries, with every solution.
        hidden = [folder / "pagelab"]
        if paths.ROOT.resolve().is_relative_to(folder.resolve()):
            hidden.append(folder / paths.ROOT.resolve().relative_to(folder.resolve()))
        for path in hidden:
            if path.is_dir():
                words += ["--tmpfs", str(path)]
    return [*words, "--bind", str(tree), INSIDE, "--chdir", INSIDE]
