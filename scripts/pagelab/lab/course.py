"""Several labs in one tree, of which two may share a file or even a function."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence

from pagelab.errors import PagelabError, UsageError
from pagelab.lab import cutting, model
from pagelab.lab.model import Lab

EVERY_LAB = "all"


def choose(words: Sequence[str]) -> list[Lab]:
    """The labs that are named, with commas or without, in the order of the course."""
    names = [name for word in words for name in word.split(",")]
    chosen = {model.find(name).name for name in names if name != EVERY_LAB}
    labs = [lab for lab in model.labs().values()
            if lab.name in chosen or (EVERY_LAB in names and not lab.emptied)]
    for lab in labs:
        for other in labs:
            if other is not lab and set(lab.emptied) & set(other.files):
                raise UsageError(f"{lab.name} includes the work of {other.name}, "
                                 "so it needs a tree of its own")
    return labs


def starters(labs: Sequence[Lab], read: Callable[[str], str]) -> dict[str, str]:
    """The labs' files, with all of them cut out. Those after the first get their stand-ins."""
    kept = [name for lab in labs for name in (*lab.given, *(p.function for p in lab.pieces))]
    texts: dict[str, str] = {}
    for lab in labs:
        for file in lab.files:
            texts[file] = read(lab.added[file]) if file in lab.added else cutting.cut(
                lab._replace(given=kept), file, texts.get(file) or read(file), lab is not labs[0])
    return texts


def without_stand_ins(lab: Lab, text: str) -> str:
    """A lab's stand-ins serve the labs before it, and earn nothing in its own checks."""
    return text.replace(cutting.STAND_IN.format(lab.name), cutting.NOT_WRITTEN)


def current(labs: Sequence[Lab], read: Callable[[str], str]) -> Lab:
    """The last lab that the student has begun, or else the first."""
    def is_begun(lab: Lab) -> bool:
        if lab.added:
            return any(cutting.NOT_WRITTEN not in read(file) for file in lab.added)
        gap = rf"{re.escape(lab.handout)}[^/]*/\s*{re.escape(cutting.NOT_WRITTEN)}"
        return len(lab.pieces) > sum(
            len(re.findall(gap, without_stand_ins(lab, read(file)))) for file in lab.files)

    return next(filter(is_begun, reversed(labs[1:])), labs[0])


def isolate(lab: Lab, others: Sequence[Lab], file: str, today: str, theirs: str,
            handed_out: Collection[str]) -> str:
    """The student's file, with the reference in place of their work on the other labs.

    `today` is the starter of `lab` alone, which has that reference.
    """
    own = {piece.function for piece in lab.pieces if piece.file == file}
    foreign = [piece for other in others for piece in other.pieces if piece.file == file]
    reference = {item.name: item.text for item in cutting.items(today)}
    student = []
    for item in cutting.items(theirs):
        for piece in foreign:
            if item.name == piece.function and item.name in own:
                item = _with_reference(lab, piece, item, reference[item.name])
        student.append(item)
    left = cutting.without(student, {piece.function for piece in foreign} - own, own)
    return cutting.merge(file, today, left, handed_out)


def _with_reference(lab: Lab, piece: model.Piece, item: cutting.Item,
                    reference: str) -> cutting.Item:
    """If the student has rearranged the function past recognition, all of it is theirs."""
    try:
        start, end = cutting.span(lab, piece, item.text)
    except PagelabError:
        return item
    given = " ".join(cutting.mask(reference[slice(*cutting.span(lab, piece, reference))]).split())
    lines = "\n" * item.text.count("\n", start, end)
    return item._replace(text=item.text[:start] + given + lines + item.text[end:])
