"""References from the command line, a file or a recording, as a file of reference words.

The parsing is done by tools/trace.c; docs/input.md says what it accepts.
"""

from __future__ import annotations

import argparse
import contextlib
import os
import re
import struct
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from pagelab import paths, terminal
from pagelab.errors import UsageError
from pagelab.input import decoding

FORMATS = ("pages", "digits", "rw", "lackey")
REFERENCES_MAX = 20_000_000  # REPLAY_MAX_REFERENCES in lib/abi.h


class References(NamedTuple):
    """A reference string whose pages are numbered from 0 in order of first use."""

    path: Path  # little-endian words: page << 1 | write
    count: int  # type: ignore[assignment]
    names: list[str]
    format: str
    page_size: int | None  # None when the input named pages, not addresses
    notes: list[str]  # for the user: what was skipped or assumed
    typed: bool
    label: str  # where it came from, safe to print

    @property
    def pages(self) -> int:
        return len(self.names)

    def name(self, page: int) -> str:
        """The page in the user's own spelling."""
        return self.names[page]

    def read(self) -> Iterator[tuple[int, bool]]:
        """Each reference's page, and whether it writes."""
        for (word,) in struct.iter_unpack("<I", self.path.read_bytes()):
            yield word >> 1, bool(word & 1)


def _page_size(text: str) -> int:
    match = re.fullmatch(r"(0x[0-9a-f]{1,12}|[0-9]{1,13}) ?(?:([kmg])i?)?b?", text.lower())
    if match:
        number = int(match[1], 16 if "x" in match[1] else 10)
        size = number << 10 * " kmg".index(match[2] or " ")
        if 1 <= size <= 1 << 40:
            return size
    raise argparse.ArgumentTypeError(
        f"cannot read {text!r}: expected a number of bytes from 1 to 1024G, such as 256 or 4K")


def _encoding(name: str) -> str:
    try:
        b"0000".decode(name, "replace")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(
            f"unknown encoding {name!r}: expected a name such as cp1251 or utf-16") from None
    return name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument("references", nargs="*", metavar="REFERENCE",
                       help="pages, such as 7 0 1 2w; a trailing w is a write")
    group.add_argument("-f", "--file", help="read a string or trace from FILE; - is standard input")
    group.add_argument("--format", type=str.lower, choices=FORMATS,
                       help="how to read it (default: recognised from the content)")
    group.add_argument("--page-size", type=_page_size, metavar="BYTES",
                       help="numbers are addresses in pages of this size (traces: 4096)")
    group.add_argument("--encoding", type=_encoding, metavar="NAME",
                       help="of the file (default: recognised from the content)")
    # argparse takes for an option whatever begins with a dash and does not match this. Pasted
    # strings hold "-1", "-1." and "->".
    parser._negative_number_matcher = re.compile(r"-+[\d>]")


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would act on."""
    return terminal.printable(text).replace("\t", " ").replace("\n", "\\n")


def _convert(command: list[str], chunks: Iterable[bytes]) -> list[str]:
    """Feed the trace reader and return its reply. It stops listening once it has refused."""
    with subprocess.Popen([paths.tool("trace"), *command], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as reader:
        assert reader.stdin and reader.stdout
        with contextlib.suppress(BrokenPipeError), reader.stdin:
            for chunk in chunks:
                reader.stdin.write(chunk)
        reply = reader.stdout.read().decode("utf-8", "replace")
    if reader.returncode not in (0, 2):
        raise UsageError(f"the trace reader failed with status {reader.returncode}")
    return reply.replace(decoding.SYMBOL_MARK, "").split("\n")


def _references(reply: list[str], path: Path, label: str, notes: list[str],
                typed: bool = False) -> References:
    for index, line in enumerate(reply):
        kind, _, rest = line.partition(" ")
        if kind == "note":
            notes.append(printable(rest))
        elif kind == "error":
            number, _, message = rest.partition(" ")
            place = "" if typed else f"{label}: " if number == "0" else f"{label}:{number}: "
            raise UsageError(place + printable(message))
        elif kind == "read":
            format_name, page_size, count = rest.split()
            names = [page.removeprefix("page ") for page in reply[index + 1:-1]]
            return References(path, int(count), names, format_name, int(page_size) or None,
                              notes, typed, label)
    raise UsageError(f"{label}: the trace reader gave no answer")


def _typed_text(words: list[str]) -> bytes:
    if len(words) == 1 and len(words[0]) > 2 and os.path.isfile(words[0]):
        if not re.fullmatch(r"[\d\s,]*", words[0]):
            raise UsageError(f"'{printable(words[0])}' is a file: put -f before it to read it")
    # Quoted lines of a trace stay lines; loose words form one line.
    joint = "\n" if all(" " in word.strip() for word in words) else " "
    return decoding.simplify(joint.join(words))


def _open(name: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    if name != "-":
        return open(name, "rb")
    if sys.stdin is None:
        raise UsageError("standard input is closed")
    return contextlib.nullcontext(sys.stdin.buffer)


def load(args: argparse.Namespace, workdir: Path) -> References:
    """Read what the options of add_arguments() name, into a file in `workdir`."""
    if args.references and args.file is not None:
        raise UsageError("give references or -f FILE, not both")
    if not args.references and args.file is None:
        raise UsageError("no references: give some, such as 7 0 1 2 0 3, or -f FILE")
    if args.format == "digits" and args.page_size:
        raise UsageError("--page-size does not go with --format digits, where a digit is a page")

    path = workdir / "references"
    options = [str(path), args.format or "auto", str(args.page_size or 0)]
    if args.references:
        reply = _convert(["typed", *options], [_typed_text(args.references)])
        return _references(reply, path, "the typed string", [], typed=True)

    label = "standard input" if args.file == "-" else printable(args.file)
    notes: list[str] = []
    try:
        with _open(args.file) as stream:
            chunks = decoding.plain_chunks(stream, args.encoding, notes)
            reply = _convert(["file", *options], chunks)
    except decoding.Unreadable as error:
        raise UsageError(f"{label}: {error}") from None
    except OSError as error:
        raise UsageError(f"cannot read {label}: {error.strerror}") from None
    return _references(reply, path, label, notes)


def from_recording(words: Path, workdir: Path, label: str = "the recording") -> References:
    """The references of a kernel recording, whose words hold virtual page numbers."""
    path = workdir / "recorded-references"
    with open(words, "rb") as stream:
        reply = _convert(["renumber", str(path)], decoding.read_chunks(stream))
    return _references(reply, path, printable(label), [])


def write_recording(words: Path, out: Path) -> None:
    """Save a kernel recording as text that load() reads back, gzipped if `out` ends in .gz."""
    import gzip
    import shutil

    packed = out.suffix == ".gz"
    try:
        with (
            open(words, "rb") as source,
            gzip.GzipFile(out, "wb", 6, mtime=0) if packed else open(out, "wb") as file,
            subprocess.Popen([paths.tool("trace"), "print"], stdin=source,
                             stdout=subprocess.PIPE) as printer,
        ):
            assert printer.stdout
            shutil.copyfileobj(printer.stdout, file)
    except OSError as error:
        raise UsageError(f"cannot write {printable(str(out))}: {error.strerror}") from None
    if printer.returncode:
        raise UsageError(f"{printable(str(out))} is incomplete: the trace writer failed")
