"""What each part of the benchmark is given, and what it answers with."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pagelab import terminal
from pagelab.errors import UsageError


class Linux(NamedTuple):
    """The two files of Debian's package that the benchmark needs."""

    version: str
    kernel: Path
    ram_disk_module: Path


class Request(NamedTuple):
    workdir: Path
    operations: Sequence[str]
    repeat: int  # a wall time is the median of so many runs
    quick: bool  # small sizes, which show that the benchmark works and no more
    trace: Path | None
    linux: Linux | None


class Table(NamedTuple):
    caption: str
    rows: Sequence[Sequence[str]]  # the first is the heading

    def text(self) -> str:
        return f"{self.caption}\n\n{terminal.table(self.rows)}"

    def markdown(self) -> str:
        heading, *body = ([escape(cell) for cell in row] for row in self.rows)
        rule = ["---", *["---:"] * (len(heading) - 1)]
        lines = (f"| {' | '.join(row)} |" for row in (heading, rule, *body))
        return "\n".join([escape(self.caption), "", *lines])


class Answer(NamedTuple):
    figures: Any  # for --json
    tables: Sequence[Table]


def escape(text: str) -> str:
    """`text` as Markdown that shows just that. An underscore inside a word needs no care."""
    return re.sub(r"[\\`*|<>\[\]&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def replace_blocks(page: str, blocks: Mapping[str, str]) -> str:
    """Puts each text between the page's lines <!-- bench NAME --> and <!-- end -->."""
    for name, text in blocks.items():
        found = re.search(rf"^<!-- bench {name} -->\n((?:(?!<!-- bench ).*\n)*?)<!-- end -->$",
                          page, re.MULTILINE)
        if not found:
            raise UsageError(f"the page has no place for the part {name!r}: add the lines "
                             f"<!-- bench {name} --> and <!-- end -->")
        page = f"{page[:found.start(1)]}\n{text}\n\n{page[found.end(1):]}"
    return page
