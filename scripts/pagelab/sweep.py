"""One input under several policies, sizes and numbers of copies."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import NamedTuple

from pagelab import engine, inputs, options, programs, results, terminal
from pagelab.errors import UsageError
from pagelab.experiment import Event, Experiment, Outcome

# What a course teaches first. A program is slow under the last two, so it gets the default alone.
USUAL_POLICIES = ("fifo", "clock", "lru", "opt")
OPTIMAL = "opt"
MOST_EXPERIMENTS = 100_000
PROGRESS_DELAY_SECONDS = 1


class Sweep(NamedTuple):
    results: list[Event]  # as --json gives them: by policy, then frames, then copies
    experiments: list[Experiment]
    outcomes: list[Outcome]
    references: inputs.References | None  # None for a program
    source: str  # the input, in words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_arguments(parser)
    programs.add_arguments(parser, lists=True)
    options.add_settings(parser, lists=True)
    options.add_machine(parser)


def _base(args: argparse.Namespace, workdir: Path) -> tuple[Experiment, inputs.References | None]:
    settings = options.common_settings(args)
    if args.run is not None:
        if args.references or args.file or args.format or args.page_size:
            raise UsageError("give references or --run, not both; "
                             "quote a program with its arguments: --run 'sort 1000'")
        return programs.experiment(args, programs.split(args.run), settings, workdir), None
    if args.copies or args.also or args.data:
        raise UsageError("--copies, --also and --data go with --run 'PROGRAM ARG...'")
    references = inputs.load(args, workdir)
    for note in references.notes:
        terminal.note(f"note: {note}")
    settings.setdefault("frames", options.default_frames(references.typed))
    if getattr(args, "steps", False):
        settings.setdefault("steps", references.count)
    return Experiment.replay(references.path, references.count, references.pages,
                             settings), references


def _policies(args: argparse.Namespace, base: Experiment, processes: int) -> list[str]:
    if not args.policy:
        alone = "policy" in base.settings or not base.references
        return [str(base.setting("policy"))] if alone else list(USUAL_POLICIES)
    names = options.policy_list(args.policy)
    if processes > 1 and "all" in ",".join(args.policy).lower().split(","):
        for name in [name for name in names if base.changed(policy=name).needs_future()]:
            terminal.note(f"note: {name} is left out, since it needs a single process")
            names.remove(name)
    return names


@contextmanager
def _progress(total: int) -> Iterator[engine.Listener | None]:
    """A bar on a terminal, once the work has proved long."""
    if not sys.stderr.isatty() or not find_spec("tqdm"):
        yield None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit="run", leave=False, delay=PROGRESS_DELAY_SECONDS) as bar:
        yield lambda index, event: bar.update() if event["event"] == "result" else None


def run(args: argparse.Namespace, workdir: Path) -> Sweep:
    """Runs all that the options of add_arguments() ask for."""
    machine = options.machine(args)
    sizes = options.frames_list(args.frames) if args.frames else []
    copies = options.copies_list(args.copies or ["1"])
    base, references = _base(args, workdir)
    policies = _policies(args, base, copies[-1] + len(args.also))
    sizes = sizes or [int(base.setting("frames"))]
    if (total := len(policies) * len(sizes) * len(copies)) > MOST_EXPERIMENTS:
        raise UsageError(f"that is {total:,} experiments; the most is {MOST_EXPERIMENTS:,}")

    points = list(product(policies, sizes, copies))
    experiments = programs.with_future(
        [programs.with_copies(base.changed(policy=policy, frames=frames), number)
         for policy, frames, number in points], machine, workdir)
    with _progress(total) as listener:
        outcomes = engine.run(experiments, machine, listener)

    answers = []
    optimum = {point[1:]: outcome.result["faults"]
               for point, outcome in zip(points, outcomes) if point[0] == OPTIMAL}
    for (_, frames, number), outcome in zip(points, outcomes):
        answer = (results.of_replay(outcome, references, args.engine) if references
                  else results.of_run(outcome))
        floor = optimum.get((frames, number))
        answers.append({**answer, "copies": number, "traps": answer["own_traps"], "anomaly": False,
                        "above_opt": None if floor is None else answer["faults"] - floor})
    for _, answer in anomalies(answers):
        answer["anomaly"] = True
    source = (results.describe_input(references) if references
              else terminal.printable(" and ".join([args.run, *args.also])))
    return Sweep(answers, experiments, outcomes, references, source)


def anomalies(answers: Sequence[Event]) -> Iterator[tuple[Event, Event]]:
    """Each result that has more faults than the size before it, after that one."""
    smaller: dict[tuple[str, int], Event] = {}
    for answer in answers:
        before = smaller.get((answer["policy"], answer["copies"]))
        if before and answer["faults"] > before["faults"]:
            yield before, answer
        smaller[answer["policy"], answer["copies"]] = answer
