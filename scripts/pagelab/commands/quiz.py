"""pagelab quiz"""

from __future__ import annotations

import argparse
import secrets
import textwrap
from collections.abc import Iterator

from pagelab import catalog, options, results, steps, terminal
from pagelab.arithmetic import DISCLAIMER
from pagelab.errors import PagelabError, UsageError
from pagelab.experiment import Event
from pagelab.quiz.exercises import Dice, Exercise, Results, Run, rehearse, solve
from pagelab.quiz.kinds import IN_TURN, KINDS, NAMES

LARGEST_SEED = 10**15  # any JSON reader keeps this exact
LARGEST_FRESH_SEED = 99_999
MOST_DRAFTS = 500
TEXT_COLUMNS = 88


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", metavar="N",
                        help="the same number gives the same exercise (default: a new one)")
    parser.add_argument("--kind", type=str.lower, choices=list(KINDS),
                        help="(default: the seed decides)")
    parser.add_argument("--answer", action="store_true",
                        help="add the worked solution")
    options.add_json(parser)
    options.add_machine(parser, engines=False)


def usual_kind(seed: int) -> str:
    """Consecutive seeds go through the first kinds in turn."""
    return list(KINDS)[seed % len(IN_TURN)]


def draw(seed: int, kind: str) -> Exercise:
    dice = Dice(f"{kind} {seed}")
    for _ in range(MOST_DRAFTS):
        exercise = KINDS[kind](dice)
        if exercise.is_instructive(rehearse(exercise.runs)):
            return exercise
    raise PagelabError(f"none of {MOST_DRAFTS} drafts made a good exercise; "
                       "has a policy in mm/policy/ been changed?")


def _wrapped(text: str, label: str = "") -> str:
    """The first line is filled, unless it begins with a space. Any others stay as they are."""
    first, *others = text.split("\n")
    indent = " " * len(label)
    filled = first if first.startswith(" ") else textwrap.fill(
        first, max(min(terminal.columns(), TEXT_COLUMNS), 20), initial_indent=label,
        subsequent_indent=indent, break_on_hyphens=False)
    return "\n".join([filled, *(indent + line for line in others)])


def _working(run: Run, result: Event) -> Iterator[str]:
    yield terminal.paint(f"{NAMES[run.policy]} with {run.frames} frames", "bold")
    yield f"  {run.command()}\n"
    table = steps.Table(result["steps"], catalog.policy(run.policy), 0, result.get("initial"))
    yield from table.lines(terminal.columns())
    yield ""
    yield from steps.explain(result["steps"])
    yield ""


def _solution(exercise: Exercise, solved: Results) -> Iterator[str]:
    yield terminal.paint("Answers", "bold") + "\n"
    for number, question in enumerate(exercise.questions, 1):
        yield _wrapped(question.answer(solved).text, f"{number}. ")
    yield ""
    for run, result in zip(exercise.runs, solved):
        if run.worked:
            yield from _working(run, result)
    yield f"Engine: {results.ENGINES[solved[0]['engine']]}" if solved else DISCLAIMER


def _as_json(exercise: Exercise, solved: Results | None) -> Event:
    answer: Event = {
        "text": "\n\n".join(exercise.setting),
        "questions": [question.text for question in exercise.questions],
    }
    if solved is not None:
        answer["answers"] = [question.answer(solved)._asdict() for question in exercise.questions]
        answer["results"] = [{**result, "command": run.command()}
                             for run, result in zip(exercise.runs, solved)]
    return answer


def main(args: argparse.Namespace) -> int:
    if args.seed is None and args.answer:
        raise UsageError("--answer needs the exercise's --seed N, which is in its first line")
    seed = (secrets.randbelow(LARGEST_FRESH_SEED + 1) if args.seed is None
            else catalog.parse_number("--seed", args.seed, 0, LARGEST_SEED))
    kind = args.kind or usual_kind(seed)
    exercise = draw(seed, kind)
    solved = solve(exercise.runs, options.machine(args)) if args.answer else None
    if args.json:
        terminal.print_json({"seed": seed, "kind": kind, **_as_json(exercise, solved)})
        return 0

    print(terminal.paint(f"Exercise {seed} ({kind})", "bold"), *map(_wrapped, exercise.setting),
          sep="\n\n", end="\n\n")
    for number, question in enumerate(exercise.questions, 1):
        print(_wrapped(question.text, f"{number}. "))
    if solved is not None:
        print("", *_solution(exercise, solved), sep="\n")
    else:
        chosen = "" if kind == usual_kind(seed) else f" --kind {kind}"
        terminal.note(f"\nFor the solution: pagelab quiz --seed {seed}{chosen} --answer")
    return 0
