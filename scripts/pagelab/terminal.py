"""Writing for people and for scripts: colour, tables, JSON, and text that stays text."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping, Sequence

from pagelab import SCHEMA

STDIN, STDOUT, STDERR = range(3)

_STYLES = {"bold": "1", "dim": "2", "red": "1;31", "yellow": "33", "blue": "1;34"}


def paint(text: str, style: str) -> str:
    """`text` in a style, if standard output is a terminal that wants colour."""
    if (not style or not sys.stdout.isatty() or os.environ.get("NO_COLOR")
            or os.environ.get("TERM") == "dumb"):
        return text
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m"


def columns() -> int:
    """The width to wrap to: COLUMNS, else the terminal's, else 100."""
    wanted = os.environ.get("COLUMNS", "")
    if wanted.isdecimal():
        return int(wanted)
    try:
        return os.get_terminal_size().columns or 100
    except OSError:
        return 100


def printable(text: str) -> str:
    """`text` with its control characters, newline and tab apart, spelled out."""
    return "".join(c if c.isprintable() or c in "\n\t" else repr(c)[1:-1] for c in text)


def width(text: str) -> int:
    """The cells that `text` takes on a terminal."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Rows in columns, of which the first `left` are flush left and the others flush right."""
    widths = [max(map(width, column)) for column in zip(*rows)]

    def pad(index: int, cell: str) -> str:
        space = " " * (widths[index] - width(cell))
        return cell + space if index < left else space + cell

    return "\n".join("  ".join(pad(*cell) for cell in enumerate(row)).rstrip() for row in rows)


def wrap(text: str, first: str = "", later: str = "") -> str:
    """A paragraph filled to the terminal, with what begins its first line and its later ones."""
    import textwrap

    return textwrap.fill(text, max(columns(), 20), initial_indent=first, subsequent_indent=later,
                         break_on_hyphens=False, break_long_words=False)


def count(number: int, noun: str) -> str:
    """As in "1 frame" and "1,024 frames"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def note(text: str) -> None:
    """Tells the user something that is no part of the answer."""
    print(printable(text), file=sys.stderr, flush=True)


def print_json(answer: Mapping[str, object]) -> None:
    """Prints the one object that --json promises."""
    print(json.dumps({"schema": SCHEMA, **answer}))


def progress(text: str) -> None:
    """Shows a line that the next one replaces, and that no text clears. Only on a terminal."""
    if sys.stderr.isatty():
        sys.stderr.write(f"\r\x1b[K{text[:columns() - 1]}\r")
        sys.stderr.flush()
