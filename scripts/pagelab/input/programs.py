"""From a program on the command line to an experiment: finding it, compiling it, recording it."""

from __future__ import annotations

import argparse
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from pagelab import catalog, engine, paths, terminal
from pagelab.catalog import Value
from pagelab.errors import BuildError, UsageError, unknown
from pagelab.experiment import FUTURE, REFERENCES, Experiment, Outcome, Program, bundled_names

ELF_MAGIC = b"\x7fELF"
# A program makes the same references under any policy and in any pool, so it is recorded where
# it runs fastest.
RECORDING_FRAMES = 4096
WATCHING_SETTINGS = ("trace", "sample_ms", "check")


def add_arguments(parser: argparse.ArgumentParser, lists: bool = False) -> None:
    """--copies, --also and --data. With `lists`, also --run, and a range of copies."""
    group = parser.add_argument_group("programs")
    if lists:
        group.add_argument("--run", metavar="'PROGRAM ARG...'",
                           help="run a program instead of replaying references")
        group.add_argument("--copies", action="append", metavar="LIST",
                           help="numbers of processes to try, such as 1-12")
    else:
        group.add_argument("--copies", default="1", metavar="N", help="start N processes of it")
    group.add_argument("--also", action="append", default=[], metavar="'PROGRAM ARG...'",
                       help="start another program beside it; may repeat")
    # Where references can be given, --file names them.
    group.add_argument("--data", *([] if lists else ["--file"]), action="append", default=[],
                       metavar="FILE", help="a file that the programs may open; may repeat")


def split(line: str) -> list[str]:
    """The words of 'PROGRAM ARG...', quoted as in a shell."""
    try:
        return shlex.split(line)
    except ValueError as error:
        raise UsageError(f"cannot read {line!r}: {str(error).lower()}") from None


def _readable(name: str) -> Path:
    if os.path.exists(name) and not os.path.isfile(name):
        raise UsageError(f"{name} is not a regular file")
    open(name, "rb").close()
    return Path(name).absolute()


def data_files(names: Sequence[str]) -> dict[str, Path]:
    """Files for the kernel's store, which is flat: each goes by the last part of its path."""
    files: dict[str, Path] = {}
    for path in map(_readable, names):
        if path.name in (FUTURE, REFERENCES) or files.setdefault(path.name, path) != path:
            raise UsageError(f"{path}: the name {path.name!r} is taken; rename the file")
    return files


def _flags(source: Path) -> tuple[list[str], list[str]]:
    """For the compiler and the linker. A file with _start in place of main is left to start."""
    text = re.sub(rb"/\*.*?\*/|//[^\n]*", b"", source.read_bytes(), flags=re.DOTALL)
    starts_itself = re.search(rb"\b_start\b", text) and not re.search(rb"\bmain\s*\(", text)
    unwanted = ("-fwhole-program", "crt0.o") if starts_itself else ()
    cflags, ldflags = ([flag for flag in shlex.split(path.read_text())
                        if not flag.endswith(unwanted)] for path in (paths.CFLAGS, paths.LDFLAGS))
    return cflags, ldflags


def _compile(source: Path, workdir: Path) -> Path:
    folder = Path(tempfile.mkdtemp(dir=workdir))
    compiler, linker = map(shlex.split, paths.TOOLCHAIN.read_text().splitlines())
    cflags, ldflags = _flags(source)
    for command in (
        [*compiler, *cflags, "-c", str(source), "-o", f"{folder}/main.o"],
        [*linker, *ldflags, f"{folder}/main.o", str(paths.LIBC), "-o", f"{folder}/elf"],
    ):
        try:
            status = subprocess.call(command, cwd=paths.ROOT, stdin=subprocess.DEVNULL,
                                     stdout=terminal.STDERR)
        except FileNotFoundError:
            raise BuildError(f"compiling {source.name} needs {command[0]}; "
                             f"{paths.SETUP} installs it") from None
        if status != 0:
            raise UsageError(f"{source.name} does not compile, see above")
    return folder / "elf"


def _locate(word: str, workdir: Path) -> Program:
    if word not in bundled_names() and not os.path.exists(word) and os.path.isfile(f"{word}.c"):
        raise unknown("program", word, [f"{word}.c"])
    if word in bundled_names() or not ("/" in word or "." in word or os.path.isfile(word)):
        return Program.bundled(word)
    path = _readable(word)
    if path.suffix == ".c":
        return Program.from_file(_compile(path, workdir))._replace(name=path.stem)
    with open(path, "rb") as file:
        if file.read(len(ELF_MAGIC)) != ELF_MAGIC:
            raise UsageError(f"{word} is neither a .c file nor an ELF program")
    return Program.from_file(path)


def find(lines: Sequence[Sequence[str]], workdir: Path) -> list[Program]:
    """The program of each command line: a bundled name, a .c file or an ELF file."""
    if not all(lines):
        raise UsageError(f"name a program: a .c file, a static i386 ELF file, or one of "
                         f"{', '.join(bundled_names())}")
    found = {word: _locate(word, workdir) for word in dict.fromkeys(line[0] for line in lines)}
    return [found[line[0]]._replace(args=tuple(line[1:])) for line in lines]


def experiment(args: argparse.Namespace, words: Sequence[str], settings: Mapping[str, Value],
               workdir: Path) -> Experiment:
    """One process of `words`, followed by those of --also, with the files of --data."""
    if args.engine != "kernel":
        raise UsageError("the native engine only replays references; "
                         "a program needs --engine kernel")
    return Experiment(settings, find([words, *map(split, args.also)], workdir),
                      data_files(args.data))


def with_copies(base: Experiment, copies: int) -> Experiment:
    """The same with so many processes of the first program."""
    return base._replace(programs=[base.programs[0]] * copies + list(base.programs[1:]))


def record(base: Experiment, options: engine.Options, workdir: Path) -> tuple[Path, Outcome]:
    """Runs a program to learn its references, and gives the file of their words."""
    base.require_one_process("recording")
    quiet = {name: value for name, value in base.settings.items() if name not in WATCHING_SETTINGS}
    outcome = engine.run_one(base._replace(settings=quiet).changed(
        policy=catalog.default("policy"), record="on",
        frames=max(int(base.setting("frames")), RECORDING_FRAMES)), options)
    return save_recording(outcome, workdir), outcome


def save_recording(outcome: Outcome, workdir: Path) -> Path:
    with tempfile.NamedTemporaryFile(dir=workdir, delete=False) as file:
        file.write(outcome.recording)
    return Path(file.name)


def with_future(experiments: Sequence[Experiment], options: engine.Options,
                workdir: Path) -> list[Experiment]:
    """Gives a recorded first run to those that need one. All run the same program."""
    def lacks_future(candidate: Experiment) -> bool:
        # The kernel reads the future of a replay from the references themselves.
        return candidate.needs_future() and candidate.programs[0].path != paths.PROGRAMS / "replay"

    needy = list(filter(lacks_future, experiments))
    if not needy:
        return list(experiments)
    for one in needy:
        one.require_one_process(str(one.setting("policy")))
    future, _ = record(needy[-1], options, workdir)
    return [one._replace(files={**one.files, FUTURE: future}) if lacks_future(one) else one
            for one in experiments]
