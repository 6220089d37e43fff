"""What several kinds of exercise are made from."""

from __future__ import annotations

from collections.abc import Iterable

from pagelab.experiment import Event
from pagelab.quiz.exercises import Answer, Dice, Question, Results


def with_locality(dice: Dice, frames: int, length: int, write_percent: int = 0) -> list[str]:
    """A string with some locality, on two or three pages more than fit."""
    names = dice.shuffled(range(10))[:frames + dice.between(2, 3)]
    pages: list[int] = []
    while len(pages) < length:
        page = dice.pick(pages[-frames - 1:] if pages and dice.chance(35) else names)
        if pages[-1:] != [page]:
            pages.append(page)
    return [f"{page}{'w' * dice.chance(write_percent)}" for page in pages]


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def _times(result: Event, key: str) -> list[int]:
    return [step["index"] + 1 for step in result["steps"] if step[key]]


def is_lively(result: Event) -> bool:
    """Hits are common, and evicted pages come back."""
    return bool(result["references"] - result["faults"] >= result["references"] // 4
                and result["faults"] - result["cold_faults"] >= 2)


def _faults(results: Results) -> Answer:
    [result, *_] = results
    return Answer(result["faults"],
                  f"{result['faults']}, at times {listed(_times(result, 'fault'))}.")


FAULTS = Question("How many page faults are there?", _faults)
