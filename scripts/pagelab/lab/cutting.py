"""Cuts a solution out of a C file, and carries a student's work over into a later release's file.

Neither needs a compiler's view of C: only where each top-level item begins and ends, and its name.
"""

from __future__ import annotations

import hashlib
import re
import textwrap
from collections.abc import Collection, Iterator
from typing import NamedTuple

from pagelab.errors import PagelabError
from pagelab.lab.model import Lab, Piece

MISSING_HEADER = "labs/missing.h"
COLUMNS = 100

_NOT_CODE = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""", re.S)
_STRUCTURE = re.compile(r"^[ \t]*#(?:\\\n|[^\n])*|[{}();]", re.M)


class Item(NamedTuple):
    """A function, a declaration or a directive, with the comments and blank lines before it."""

    name: str
    text: str
    line: int

    @property
    def digest(self) -> str:
        """Changes with the code, but not with its comments or layout."""
        code = _NOT_CODE.sub(lambda match: "" if match[0][0] == "/" else match[0], self.text)
        return digest("".join(code.split()))

    @property
    def words(self) -> set[str]:
        return set(re.findall(r"\w+", mask(self.text)))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


def mask(text: str) -> str:
    """`text` with blanks for its comments and literals, so that positions stay as they are."""
    return _NOT_CODE.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text)


def _name(text: str) -> str:
    code = mask(text).strip()
    for pattern in (
        r"\A#\s*define\s+(\w+)",
        r"\A((?:struct|enum|union)\s+\w+)\s*\{",
        r"\A[^{=#]*?(\w+)\s*\((?:[^()]|\([^()]*\))*\)\s*\{",  # a function
        r"\A([A-Z_]+)\(",  # such as POLICY(...)
        r"\A[^{(=#]*?(\w+)\s*(?:\[[^]]*\]\s*)*[=;]",  # a variable
    ):
        if match := re.search(pattern, code):
            return " ".join(match[1].split())
    return Item("", text, 0).digest


def items(text: str) -> Iterator[Item]:
    """The file's top-level items, whose texts add up to the file."""
    code = mask(text)
    start = depth = 0
    in_function = False
    for token in _STRUCTURE.finditer(code):
        if token[0] == "{" and not depth:
            in_function = code[:token.start()].rstrip().endswith(")")
        depth += (token[0] in ("{", "(")) - (token[0] in ("}", ")"))
        if depth or token[0] == ")" or (token[0] == "}" and not in_function):
            continue
        # The rest of the line goes with it, unless that holds more than a short comment.
        rest = re.compile(r"[ \t]*(/\*[^\n]*?\*/|//[^\n]*)?[ \t]*\n").match(text, token.end())
        end = rest.end() if rest else token.end()
        yield Item(_name(text[start:end]), text[start:end], text.count("\n", 0, start) + 1)
        start = end
    if text[start:]:
        yield Item("", text[start:], text.count("\n", 0, start) + 1)


def mismatch(lab: Lab, problem: str) -> PagelabError:
    return PagelabError(f"labs/{lab.name}.py no longer matches the source: {problem}")


def _span(lab: Lab, piece: Piece, text: str) -> tuple[int, int]:
    """The whole lines of the function `text` that are to go."""
    code = mask(text)

    def find(wanted: str, start: int) -> int:
        if (position := code.find(wanted, start)) < 0:
            raise mismatch(lab, f"{piece.function} in {piece.file} has no {wanted!r}")
        return position

    start = find("\n", find(piece.after, find("{", 0))) + 1
    end, depth = start, 1
    while depth:
        depth += (code[end] == "{") - (code[end] == "}")
        end += 1
    if piece.until:
        end = min(end, find(piece.until, start))
    return start, max(code.rfind("\n", 0, end) + 1, start)


def _cut_piece(lab: Lab, piece: Piece, text: str) -> str:
    start, end = _span(lab, piece, text)
    body = text[start:end]
    if not body.strip():
        raise mismatch(lab, f"nothing is left to cut from {piece.function} in {piece.file}")
    first = body.lstrip("\n")
    indent = first[:len(first) - len(first.lstrip())]
    comment = textwrap.fill(
        f"Step {lab.pieces.index(piece) + 1} of {lab.handout}. {piece.instruction}", COLUMNS,
        initial_indent=f"{indent} * ", subsequent_indent=f"{indent} * ", break_on_hyphens=False)
    return (f"{text[:start]}{indent}/*\n{comment}\n{indent} */\n"
            f"{indent}NOT_WRITTEN_YET();\n{text[end:]}")


def _unused(parts: list[Item]) -> set[str]:
    """The static functions and variables, and the macros, that no other item names."""
    return {item.name for item in parts
            if re.match(r"[\w\s]*\bstatic\b|\s*#\s*define", mask(item.text))
            and not any(item.name in other.words for other in parts if other is not item)}


def cut(lab: Lab, file: str, text: str) -> str:
    """The student's version of one of the lab's files."""
    parts = list(items(text))
    kept = _unused(parts) | set(lab.given)
    for piece in lab.pieces:
        if piece.file != file:
            continue
        places = [i for i, item in enumerate(parts) if item.name == piece.function]
        if len(places) != 1:
            raise mismatch(lab, f"{file} does not define {piece.function}")
        item = parts[places[0]]
        parts[places[0]] = item._replace(text=_cut_piece(lab, piece, item.text))
        kept.add(piece.function)
    while helpers := _unused(parts) - kept:
        parts = [item for item in parts if item.name not in helpers]

    starter = "".join(item.text for item in parts)
    end_of_includes = [*re.finditer(r"^#include.*\n", starter, re.M)][-1].end()
    return f'{starter[:end_of_includes]}\n#include "{MISSING_HEADER}"\n{starter[end_of_includes:]}'


def merge(file: str, starter: str, theirs: str, handed_out: Collection[str]) -> str:
    """Today's `starter`, with each item that a student has changed or added in an earlier one.

    `handed_out` has the digests of that earlier starter's items. The compiler's messages keep the
    line numbers of the student's file.
    """
    today = list(items(starter))
    current = {item.name: item for item in today}
    student = list(items(theirs))
    changed = [item for item in student if item.digest not in handed_out]
    needed = {word for item in changed for word in item.words}

    def placed(item: Item) -> str:
        return f'\n#line {item.line} "{file}"\n{item.text}'

    # What is new goes before the item that followed it in the student's file.
    slots: dict[str, str] = {}
    waiting = ""
    for item in student:
        if item.name in current:
            text = placed(item if item in changed else current[item.name])
            slots[item.name] = slots.get(item.name, "") + waiting + text
            waiting = ""
        elif item in changed or item.name in needed:
            waiting += placed(item)
    return "".join(slots.get(item.name) or placed(item) for item in today) + waiting + "\n"
