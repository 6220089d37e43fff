"""The kinds of exercise that ask which pages are resident, or will stay so."""

from __future__ import annotations

from pagelab import steps
from pagelab.quiz.exercises import Answer, Dice, Exercise, Question, Results, Run
from pagelab.quiz.parts import FAULTS, is_lively, listed, with_locality


def working_set(dice: Dice) -> Exercise:
    def members(results: Results) -> Answer:
        found = sorted(steps.resident(results[0]["steps"][time - 1]))
        return Answer(found, f"{{{listed(found)}}}, the pages of references {time - window + 1} "
                      f"to {time}.")

    def mean(results: Results) -> Answer:
        sizes = [len(steps.resident(step)) for step in results[0]["steps"]]
        size = sum(sizes) / len(sizes)
        return Answer(size, f"({' + '.join(map(str, sizes))}) / {len(sizes)} = {size:.2f} pages.")

    window = dice.between(4, 5)
    string = with_locality(dice, 4, dice.between(14, 18))
    time = dice.between(window + 3, len(string) - 2)
    return Exercise(
        ["A process uses these pages, the first at time 1:", "  " + " ".join(string),
         f"After each reference, just the pages of the last {window} references are resident, that "
         "one included. At first none is, and a page's first use counts as a fault."],
        [FAULTS, Question(f"What is the working set after time {time}?", members),
         Question("What is its mean size, over the times after each reference?", mean)],
        [Run(string, "ws-window", window, {"tau": window}),
         Run(string, "lru", window, worked=False)],
        lambda results: is_lively(results[0]) and results[0]["faults"] != results[1]["faults"]
        and len(steps.resident(results[0]["steps"][time - 1])) < window)
