"""What a lab is. Each file labs/NAME.py defines one, as LAB."""

from __future__ import annotations

import runpy
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from pagelab import paths
from pagelab.errors import UsageError, unknown
from pagelab.lab.trials import Trial
from pagelab.quiz.exercises import Dice

# A lab that an instructor wrote for release 1.0 imports these modules by the names on the left.
OLD_NAMES = {"lab_model": "lab.model", "lab_trials": "lab.trials",
             "quiz_exercise": "quiz.exercises"}


class Piece(NamedTuple):
    """A function whose body the student writes, or a part of that body."""

    file: str
    function: str
    instruction: str
    after: str = ""  # the cut begins below the first line with this text, not at the top
    until: str = ""  # and ends above the next line with this text, not at the end of the block


class Check(NamedTuple):
    """Points for behaving as the reference kernel does in one trial."""

    name: str
    points: int
    title: str
    trial: Callable[[Dice], Trial]
    hint: str  # for any failure of this check

    def draw(self, seed: int) -> Trial:
        return self.trial(Dice(f"{self.name} {seed}"))


class Lab(NamedTuple):
    name: str
    rank: int  # its place in a course
    summary: str
    pieces: Sequence[Piece]
    checks: Sequence[Check]
    hints: Mapping[str, str] = {}  # by the name of a value that differs, or by verdict
    given: Sequence[str] = ()  # kept, though only the solution uses it or it looks like it
    withheld: Sequence[str] = ()  # files that would give the solution away

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(piece.file for piece in self.pieces))

    @property
    def points(self) -> int:
        return sum(check.points for check in self.checks)

    @property
    def handout(self) -> str:
        return f"docs/labs/{self.name}.md"


@cache
def labs() -> dict[str, Lab]:
    for old, new in OLD_NAMES.items():
        sys.modules[f"pagelab.{old}"] = sys.modules[f"pagelab.{new}"]
    found: list[Lab] = [runpy.run_path(str(path))["LAB"] for path in paths.LABS.glob("*.py")]
    return {lab.name: lab for lab in sorted(found, key=lambda lab: lab.rank)}


def find(name: str) -> Lab:
    if not labs():
        raise UsageError(f"there is no lab in {paths.LABS}")
    if name.lower() not in labs():
        raise unknown("lab", name, labs())
    return labs()[name.lower()]
