"""Builds a user's C: on the small library if it can be, since its counts are clean, or on glibc."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pagelab import paths, terminal
from pagelab.errors import BuildError, UsageError

# The second can link glibc where gcc-multilib is installed, or on an i386 host.
GLIBC_COMPILERS = (["i686-linux-gnu-gcc"], ["gcc", "-m32"])
# Not optimised, as on the small library, so that every access in the source is made.
GLIBC_FLAGS = ("-g", "-O0", "-Wall", "-Wl,--as-needed")
# At the addresses in the file, where gdb expects it, unless --cflags says otherwise.
FIXED_ADDRESSES = ("-fno-pie", "-no-pie")


class _Attempt(NamedTuple):
    succeeded: bool
    said: str

    def show(self) -> None:
        if self.said:
            terminal.note(self.said.rstrip("\n"))

    def first_error(self) -> str:
        found = re.search(r"(?:error: |(?=undefined reference|multiple definition))(.*)",
                          re.sub(r"\x1b\[[\d;]*[mK]", "", self.said))
        return re.sub(r"; did you mean.*| \[-W.*|; /.*", "", found[1]) if found else "it failed"


def _run(commands: Sequence[Sequence[str]], folder: Path | None = None) -> _Attempt:
    """Until one fails."""
    said = ""
    for command in commands:
        run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT, text=True, errors="replace")
        said += run.stdout
        if run.returncode != 0:
            return _Attempt(False, said)
    return _Attempt(True, said)


def _colour() -> list[str]:
    return ["-fdiagnostics-color"] if sys.stderr.isatty() and "NO_COLOR" not in os.environ else []


def _small_flags(sources: Sequence[Path]) -> tuple[list[str], list[str]]:
    """For the compiler and the linker. A file with _start in place of main is left to start."""
    text = re.sub(rb"/\*.*?\*/|//[^\n]*", b"", b"\n".join(map(Path.read_bytes, sources)),
                  flags=re.DOTALL)
    starts_itself = re.search(rb"\b_start\b", text) and not re.search(rb"\bmain\s*\(", text)
    unwanted = ("-fwhole-program", "crt0.o") if starts_itself else ()
    cflags, ldflags = ([flag for flag in shlex.split(path.read_text())
                        if not flag.endswith(unwanted)] for path in (paths.CFLAGS, paths.LDFLAGS))
    if len(sources) > 1:
        # The files must see each other's names, so a name that the library has too must clash.
        cflags = [flag for flag in cflags if flag != "-fwhole-program"]
        ldflags = shlex.split(shlex.join(ldflags).replace("-z muldefs", ""))
    return [f"-I{paths.ROOT / flag[2:]}" if flag.startswith("-I") else flag
            for flag in cflags], ldflags


def _on_small(sources: Sequence[Path], flags: Sequence[str], output: Path) -> _Attempt:
    compiler, linker = map(shlex.split, paths.TOOLCHAIN.read_text().splitlines()[:2])
    cflags, ldflags = _small_flags(sources)
    objects = [str(output.with_name(f"{index}.o")) for index in range(len(sources))]
    try:
        compiled = _run([[*compiler, *cflags, *_colour(), *flags, "-c", str(source), "-o", target]
                         for source, target in zip(sources, objects)])
        if not compiled.succeeded:
            return compiled
        linked = _run([[*linker, *ldflags, *objects, str(paths.LIBC), "-o", str(output)]],
                      paths.ROOT)
    except FileNotFoundError as error:
        raise BuildError(f"compiling {sources[0].name} needs {error.filename}; "
                         f"{paths.SETUP} installs it") from None
    return _Attempt(linked.succeeded, compiled.said + linked.said)


def glibc_compilers() -> Iterator[list[str]]:
    """Those on this machine that have glibc for i386."""
    for compiler in GLIBC_COMPILERS:
        try:
            start = _run([[*compiler, "-print-file-name=crt1.o"]]).said.strip()
            with open(start if os.path.isabs(start) else os.devnull, "rb") as file:
                if file.read(5) == b"\x7fELF\x01":
                    yield compiler
        except OSError:
            continue


def _on_glibc(sources: Sequence[Path], flags: Sequence[str], output: Path) -> _Attempt | None:
    """None if this machine cannot."""
    compiler = next(glibc_compilers(), None)
    placing = () if {"-pie", "-static-pie"} & set(flags) else FIXED_ADDRESSES
    headers = ("-idirafter", str(paths.GLIBC_HEADERS), "-idirafter", str(paths.ROOT))
    return _run([[*compiler, *GLIBC_FLAGS, *placing, *headers, *_colour(), *map(str, sources),
                  *flags, "-lm", "-o", str(output)]]) if compiler else None


def build(sources: Sequence[Path], libc: str | None, flags: Sequence[str], workdir: Path) -> Path:
    """`libc` is small, glibc, or None for the first of those on which it builds."""
    name, output = sources[0].name, Path(tempfile.mkdtemp(dir=workdir), "elf")
    sources = [source for source in sources if source.suffix != ".h"]  # found beside the others
    small = None if libc == "glibc" else _on_small(sources, flags, output)
    built = small and small.succeeded
    glibc = None if libc == "small" or built else _on_glibc(sources, flags, output)
    no_glibc = f"there is no compiler with glibc for i386; `{paths.SETUP} glibc` installs one"
    last = glibc or small
    if not last:
        raise BuildError(f"cannot build {name} on glibc: {no_glibc}")
    last.show()
    if not last.succeeded:
        advice = ""
        if "undefined reference" in last.said:
            advice = "\nif the program has more files, name each before it with --source FILE"
        if not glibc and not libc:
            advice += f"\nonly the small C library was tried: {no_glibc}"
        raise UsageError(f"{name} does not compile, see above{advice}")
    if not output.exists():
        raise UsageError(f"with those --cflags the compiler made no program of {name}")
    if small and glibc:
        terminal.note(f"note: {name} uses glibc, whose own pages count too. The small C library "
                      f"would not do: {small.first_error()}")
    return output
