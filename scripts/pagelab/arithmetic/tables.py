"""Reads page tables, segment tables and lists of addresses, typed or in a file."""

from __future__ import annotations

import os
import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from pagelab import terminal
from pagelab.arithmetic import quantities
from pagelab.errors import UsageError

LARGEST_FILE = 1 << 22
ABSENT = {"-", "--", "–", "—", "x", "none", "absent", "invalid", "disk"}
VALID = {**dict.fromkeys(("1", "v", "y", "yes", "valid", "true"), True),
         **dict.fromkeys(("0", "i", "n", "no", "invalid", "false"), False)}
# What a heading may call a column.
HEADINGS = {
    "frame": r"(page|physical)? ?frame|physical page|p[fp]n",
    "page": r"(virtual|logical)? ?page|vpn", "valid": r"valid|present|in memory|[vp]",
    "segment": r"seg(ment)?", "base": r"base|start", "limit": r"limit|length|size|bounds?",
}


class Segment(NamedTuple):
    base: int
    limit: int  # its length: the first offset that traps


class Address(NamedTuple):
    text: str
    value: int  # with a segment, the offset in it
    segment: int | None = None


def _text(option: str, word: str) -> str:
    """What was typed, or what is in the file that it names."""
    if not os.path.exists(word):
        if re.search(r"/|\.[a-z]", word, re.IGNORECASE):
            raise UsageError(f"{option}: there is no file {word}")
        return word
    with open(word, "rb") as file:
        data = file.read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise UsageError(f"{option}: {word} has more than {quantities.show_size(LARGEST_FILE)}")
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig",
                       "replace")


def _cells(line: str, spaces_divide: bool = True) -> list[str]:
    """An empty cell between two commas or tabs keeps its place."""
    marks = r"[,;|\t]"
    cells = (re.split(marks, line.strip(" |")) if re.search(marks, line)
             else re.split(r"\s+" if spaces_divide else r"\s{2,}", line.strip()))
    return [cell.strip().strip('"') for cell in cells]


def _heading(option: str, line: str, wanted: Sequence[str], optional: Sequence[str]) -> list[str]:
    line = re.sub(r" ?(#|\b(number|no|bit|address)\b\.?)", "", line.lower().replace("_", " "))
    for spaces_divide in (False, True):
        cells = _cells(line, spaces_divide)
        names = [next((name for name in (*wanted, *optional)
                       if re.fullmatch(HEADINGS[name], cell)), cell) for cell in cells]
        if set(wanted) <= set(names) and len(set(names)) == len(names):
            for name in names:
                if name not in (*wanted, *optional):
                    terminal.note(f"note: {option}: the column {name!r} is left out")
            return names
    raise UsageError(f"{option}: cannot read {line.strip()[:80]!r}: expected entries such as "
                     f"{':'.join(wanted).upper()}, or a heading that names each of those once")


def _rows(option: str, word: str, columns: Sequence[str],
          optional: Sequence[str] = ()) -> Iterator[dict[str, str]]:
    """Entries such as 0:5, or a line for each, in the order of `columns` or of a heading."""
    text = re.sub(r"(?m)^\s*#.*", "", _text(option, word))
    text = re.sub(r" *(:|->|→|=) *", ":", text)
    lines = [line for line in text.splitlines() if re.search(r"\w", line)]
    if not lines:
        raise UsageError(f"{option} has no entries")
    if ":" in text:
        entries = [(entry, entry.split(":")) for entry in re.findall(r"[^\s,;{}]+", text)]
    else:
        if not re.match(r"\W*\d", lines[0]):
            columns = _heading(option, lines.pop(0), columns, optional)
        entries = [(line.strip(), _cells(line)) for line in lines]
    for entry, cells in entries:
        if len(cells) != len(columns):
            raise UsageError(f"{option}: cannot read {entry[:80]!r}: expected "
                             f"{':'.join(columns).upper()}, or in a file a line with those columns")
        yield dict(zip(columns, (cell.lower() for cell in cells)))


def _key(option: str, row: dict[str, str], name: str, seen: Container[int]) -> int:
    key = quantities.number(f"the {name} in {option}", row[name])
    if key in seen:
        raise UsageError(f"{option} has {name} {key} twice")
    return key


def page_table(word: str) -> dict[int, int | None]:
    """The frame of each page that is listed, or None if it is absent."""
    table: dict[int, int | None] = {}
    for row in _rows("--table", word, ("page", "frame"), ("valid",)):
        page, valid = _key("--table", row, "page", table), row.get("valid", "1")
        if valid not in VALID:
            raise UsageError(f"--table: page {page} has the valid bit {valid!r}; expected 1 or 0")
        absent = not VALID[valid] or not row["frame"] or row["frame"] in ABSENT
        table[page] = None if absent else quantities.number("the frame in --table", row["frame"])
    return table


def segment_table(word: str) -> dict[int, Segment]:
    table: dict[int, Segment] = {}
    for row in _rows("--segments", word, ("segment", *Segment._fields)):
        table[_key("--segments", row, "segment", table)] = Segment(*(
            quantities.number(f"the {name} in --segments", row[name]) for name in Segment._fields))
    return table


def tlb_pages(text: str) -> list[int]:
    pages: dict[int, None] = {}
    for word in re.findall(r"[^\s,;\[\]]+", text):
        pages[_key("--tlb-initial", {"page": word}, "page", pages)] = None
    return list(pages)


def addresses(words: Sequence[str], segmented: bool) -> list[Address]:
    text = " ".join(words)
    if segmented:  # books write <1, 20>
        text = re.sub(r"[(<] *(\w+) *, *(\w+) *[)>]", r" \1:\2 ", text)
    elif grouped := re.search(r"(?<![\w,])[1-9]\d{0,2}(,\d{3})+(?![\w]|,\w)", text):
        raise UsageError(f"{grouped[0]} may be one address or several: write "
                         f"{grouped[0].replace(',', '')} or {grouped[0].replace(',', ' ')}")
    found = []
    for word in re.findall(r"[^\s,;\[\]]+", text):
        segment, colon, offset = word.rpartition(":")
        if bool(colon) != segmented:
            raise UsageError(f"with --segments an address is SEGMENT:OFFSET, not {word!r}"
                             if segmented else f"the address {word!r} needs --segments")
        found.append(Address(word, quantities.number("the address", offset),
                             quantities.number("the segment", segment) if colon else None))
    return found
