"""The kinds of exercise that ask which pages are resident, or will stay so."""

from __future__ import annotations

from pagelab import steps, terminal
from pagelab.quiz.exercises import Answer, Dice, Exercise, Question, Results, Run
from pagelab.quiz.parts import FAULTS, is_lively, listed, with_locality

STATE_POLICIES = {"fifo": "FIFO", "lru": "LRU", "nru": "NRU", "second-chance": "second chance"}


def state(dice: Dice) -> Exercise:
    def goes_next(index: int, name: str) -> Question:
        def answer(results: Results) -> Answer:
            page = results[index]["next_victim"]
            return Answer(page, f"Page {page}: {results[index]['reason']}.")

        return Question(f"Which page goes next under {name}?", answer)

    frames = dice.between(4, 5)
    loaded, used = (dice.shuffled(range(first, first + 100, 5))[:frames] for first in (100, 200))
    # R is set on just the pages that were used since the last tick.
    last_tick = sorted(used)[dice.between(1, frames - 2)]
    classes = [(int(time > last_tick), int(dice.chance(50))) for time in used]
    rows = [["Page", "Loaded", "Used", "R", "M"],
            *(list(map(str, (page, loaded[page], used[page], *classes[page])))
              for page in range(frames))]
    return Exercise(
        [f"All {frames} frames are full when a page fault comes. The table has each page's time of "
         "loading, the time of its last use, and its R and M bits:",
         "\n".join(f"  {line}" for line in terminal.table(rows, left=0).splitlines()),
         "FIFO evicts the page that was loaded earliest, and LRU the one used least recently. NRU "
         "evicts from the lowest class, in the order (R, M) = (0, 0), (0, 1), (1, 0), (1, 1). "
         "Second chance looks at the pages in order of loading, and takes the first with R clear."],
        [goes_next(*pair) for pair in enumerate(STATE_POLICIES.values())],
        [Run((), policy, frames, worked=policy == "second-chance", state=tuple(map(" ".join, rows)))
         for policy in STATE_POLICIES],
        # NRU must have no choice to make.
        lambda results: classes.count(min(classes)) == 1
        and len({result["next_victim"] for result in results}) >= 3)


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
