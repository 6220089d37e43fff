"""What an exercise is made of, the dice that draw one, and the runs that solve it."""

from __future__ import annotations

import argparse
import hashlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from pagelab import engine, options, results
from pagelab.experiment import Event
from pagelab.input import reader

Item = TypeVar("Item")
Results = Sequence[Event]  # for each run, what `replay --json` gives


class Dice:
    """Random choices that depend on `seed` alone. The random module's change with Python."""

    def __init__(self, seed: str) -> None:
        self._state = seed.encode()

    def between(self, lowest: int, highest: int) -> int:
        self._state = hashlib.sha256(self._state).digest()
        return lowest + int.from_bytes(self._state, "big") % (highest - lowest + 1)

    def chance(self, percent: int) -> bool:
        return self.between(1, 100) <= percent

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.between(0, len(items) - 1)]

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        left = list(items)
        return [left.pop(self.between(0, len(left) - 1)) for _ in items]


class Run(NamedTuple):
    """One replay that the answer needs."""

    references: Sequence[str]
    policy: str
    frames: int
    settings: Mapping[str, int] = {}
    worked: bool = True  # its table is part of the solution
    state: tuple[str, ...] = ()  # the lines of a table of the pages that start resident

    def command(self) -> str:
        feed = "printf '" + "".join(line + "\\n" for line in self.state) + "' | "
        return " ".join([feed * bool(self.state) + f"pagelab replay --policy {self.policy}",
                         f"--frames {self.frames}", *["--state -"] * bool(self.state),
                         *(f"--set {key}={value}" for key, value in self.settings.items()),
                         *self.references])


class Answer(NamedTuple):
    value: object  # for a script that marks
    text: str  # for a person, with the reasoning


class Question(NamedTuple):
    text: str
    answer: Callable[[Results], Answer]


class Exercise(NamedTuple):
    setting: Sequence[str]  # paragraphs; one that begins with a space is not wrapped
    questions: Sequence[Question]
    runs: Sequence[Run]
    is_instructive: Callable[[Results], bool] = lambda results: True


def _load(words: Sequence[str], state: Sequence[str], folder: Path) -> reader.References:
    parser = argparse.ArgumentParser()
    reader.add_arguments(parser)
    folder.mkdir()
    if not state:
        return reader.load(parser.parse_args(["--format=pages", *words]), folder)
    (folder / "table").write_text("\n".join(state))
    return reader.load(parser.parse_args([f"--state={folder / 'table'}", *words]), folder)


def solve(runs: Sequence[Run], machine: engine.Options) -> Results:
    inputs = [(tuple(run.references), run.state) for run in runs]
    with options.workdir() as workdir:
        strings = {one: _load(*one, workdir / str(index))
                   for index, one in enumerate(dict.fromkeys(inputs))}
        loaded = [strings[one] for one in inputs]
        outcomes = engine.run([
            string.replay({"policy": run.policy, "frames": run.frames, "steps": string.count,
                           **run.settings}) for run, string in zip(runs, loaded)], machine)
    return [results.of_replay(outcome, string, machine.engine)
            for outcome, string in zip(outcomes, loaded)]


def rehearse(runs: Sequence[Run]) -> Results:
    """For choosing among drafts, which must be quick. No answer comes from here."""
    return solve(runs, engine.Options(engine="native"))
