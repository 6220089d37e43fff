"""Builds a kernel from a clean tree and a student's files. Only those files are compiled anew."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from pagelab import build, paths
from pagelab.errors import BuildError
from pagelab.lab import cutting, trees, upgrade
from pagelab.lab.model import Lab
from pagelab.machine.child import Child

KERNEL_SOURCES = ("Makefile", "mk/toolchain.mk", "mk/kernel.mk", "mk/labs.mk", "linker.ld",
                  "scripts/symbols.awk", "scripts/setup.sh", "boot", "drivers", "kernel", "lib",
                  "mm", cutting.MISSING_HEADER, upgrade.HEADER)
OUTPUT = "build/release"
STUDENT_SECONDS = 60
REFERENCE_SECONDS = 600
POLL_SECONDS = 0.02
LOG_READ, LOG_SHOWN = 1 << 20, 4000  # characters
ERROR_LINE = re.compile(r"^.*(?:error:|undefined ).*$", re.M)
# A file can make a compiler read or write without end. The limits are 2 GiB of memory, where the
# system can set one, and files of 64 MiB.
MAKE = 'ulimit -v 2097152 2>/dev/null; ulimit -f 131072; exec make -sk "$@" >make.log 2>&1'


class Built(NamedTuple):
    folder: Path | None  # that holds kernel.elf; None if there is none
    log: str  # the compiler's errors and warnings


def _make(tree: Path, words: Sequence[str], seconds: float,
          cancelled: threading.Event) -> tuple[bool, str]:
    """Gives whether make succeeded, and what it said."""
    child = Child(["/bin/sh", "-c", f'unset MAKEFLAGS MFLAGS MAKELEVEL; cd "$0" || exit; {MAKE}',
                   str(tree), "LTO=0", "WERROR=", *words], subprocess.DEVNULL, subprocess.DEVNULL)
    deadline = time.monotonic() + seconds
    try:
        while child.process.poll() is None:
            if cancelled.wait(POLL_SECONDS) or time.monotonic() > deadline:
                return False, f"the compiler had not finished after {seconds:g} seconds"
    finally:
        child.stop()
    with open(tree / "make.log", errors="replace") as log:
        said = log.read(LOG_READ).replace(f"{tree}/", "")
    said = re.sub(r"(?m)^make.*(\*\*\* \[|not remade).*\n", "", said)
    if len(said) > LOG_SHOWN:  # warnings must not crowd the errors out
        said = "\n".join(ERROR_LINE.findall(said)) or said
    return child.process.returncode == 0, said[:LOG_SHOWN].strip()


class Workshop:
    """Holds the objects that are the same for every student."""

    def __init__(self, lab: Lab, workdir: Path, cancelled: threading.Event) -> None:
        self.cancelled = cancelled
        self.base = workdir / "clean"
        if missing := subprocess.run([paths.SETUP, "--missing", "build"], capture_output=True,
                                     text=True).stdout.split():
            raise BuildError(f"grading compiles a kernel, and needs {', '.join(missing)}; "
                             f"`{paths.SETUP} build` installs what is missing")
        goal = ["lab-objects", f"LAB_FILES={' '.join(lab.files)}"]
        self.sources = [name for name in trees.files_under(paths.ROOT, KERNEL_SOURCES)
                        if name not in (*lab.files, *lab.withheld)]
        trees.copy(self.sources, paths.ROOT, self.base)
        self.objects = [f"{OUTPUT}/{Path(name).with_suffix('.o')}" for name in self.sources
                        if name.endswith((".c", ".asm"))]
        if paths.INSTALLED:  # it has no objects, and nowhere to keep them
            ok, log = _make(self.base, [f"-j{os.cpu_count() or 1}", *goal], REFERENCE_SECONDS,
                            cancelled)
            if not ok:
                raise BuildError(f"the kernel does not build:\n{log}")
        else:
            build.make(*goal)
            trees.copy(self.objects, paths.ROOT, self.base)

    def build(self, files: Mapping[str, str], folder: Path) -> Built:
        """Leaves kernel.elf, and nothing else, in `folder`."""
        tree = folder / "tree"
        trees.copy([*self.sources, *self.objects], self.base, tree)
        for name, text in files.items():
            trees.write(tree / name, text)
        ok, log = _make(tree, [f"{OUTPUT}/kernel.elf"], STUDENT_SECONDS, self.cancelled)
        if ok:
            os.rename(tree / OUTPUT / "kernel.elf", folder / "kernel.elf")
        shutil.rmtree(tree)
        return Built(folder if ok else None, log)
