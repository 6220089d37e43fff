"""pagelab report

It runs what `compare` would. Then, knowing how many faults to expect, it runs a few of those
experiments again with just enough events turned on to draw them.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pagelab import (analyze_tool, catalog, compare, options, report_stepper, results, sweep,
                     terminal)
from pagelab.errors import UsageError
from pagelab.experiment import Experiment, Outcome
from pagelab.inputs import References
from pagelab.terminal import count

if TYPE_CHECKING:
    from pagelab.report_page import Page

FEW_PAGES = 12
PROGRAM_SIZES = [16, 32, 64, 128]
PROGRAM_POLICIES = "clock,fifo"  # two to set side by side, neither of which needs tracking
FAULTS_DRAWN = 2500
SAMPLES = 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sweep.add_arguments(parser)
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", required=True, type=Path, metavar="FILE.html",
                       help="the page to write")
    group.add_argument("--window", type=analyze_tool.parse_window, metavar="N",
                       help="references in the working set's window (default: to suit the length)")
    options.add_json(group)


def usual_sizes(references: References | None) -> list[int]:
    """From very few frames to as many as there are pages."""
    if not references:
        return PROGRAM_SIZES
    if references.pages <= FEW_PAGES:
        return list(range(1, max(references.pages, 3) + 1))
    doublings = (references.pages - 1).bit_length()
    return [1 << power for power in range(doublings, 0, -1 if doublings <= 7 else -2)][::-1]


def usual_window(length: int) -> int:
    """A power of ten near a hundredth of the length, or the textbooks' 4."""
    return 4 if length < 100 else int(10 ** max(1, round(math.log10(length)) - 2))


def _plan(args: argparse.Namespace, workdir: Path) -> sweep.Plan:
    """What `compare` would run, with opt as the floor and with defaults that give curves."""
    chosen = options.common_settings(args)
    for name in ("steps", "trace", "trace_every", "trace_limit", "sample_ms", "record"):
        if name in chosen:
            raise UsageError(f"report sets `{name}` itself, to keep the page small")
    policies = args.policy or [str(chosen[name]) for name in chosen if name == "policy"]
    alone = not args.copies and not args.also
    if args.run is None and policies:
        policies = [*policies, sweep.OPTIMAL]
    elif args.run is not None and alone:
        policies = policies or [PROGRAM_POLICIES]

    plan = sweep.plan(argparse.Namespace(**{**vars(args), "policy": policies}), workdir)
    if args.frames or "frames" in chosen or not alone:
        return plan
    experiments = [one.changed(frames=size) for one in plan.experiments
                   for size in usual_sizes(plan.references)]
    return plan._replace(experiments=experiments, copies=[1] * len(experiments))


def _focus(plan: sweep.Plan) -> int:
    """The size that pictures of a single run use: the textbooks' 3, or else the middle one."""
    sizes = sorted({int(one.setting("frames")) for one in plan.experiments})
    return 3 if 3 in sizes and sizes[-1] <= 2 * FEW_PAGES else sizes[(len(sizes) - 1) // 2]


class Reporter:
    """Makes the further runs that each section of the page needs."""

    def __init__(self, args: argparse.Namespace, plan: sweep.Plan, page: Page, workdir: Path):
        self.args, self.plan, self.page, self.workdir = args, plan, page, workdir

    def run(self, experiments: Iterable[Experiment]) -> list[Outcome]:
        return sweep.run(self.plan._replace(experiments=list(experiments)))

    def fill(self, outcomes: Sequence[Outcome]) -> None:
        plan, focus = self.plan, _focus(self.plan)
        busiest = [(one, outcome) for one, outcome, copies
                   in zip(plan.experiments, outcomes, plan.copies) if copies == plan.copies[-1]]
        self.add_stepper([one for one, _ in busiest], focus)

        pair = [run for run in busiest if run[0].setting("frames") == focus][:2]
        if plan.references:
            self.add_locality(plan.references, pair)
            return
        first, outcome = pair[0]
        self.page.add_output(outcome)
        if len(outcome.result["processes"]) > 1:
            self.add_owners(first, outcome)
        else:
            self.add_recording([one for one, _ in pair])

    def add_stepper(self, experiments: Sequence[Experiment], focus: int) -> None:
        args, references = self.args, self.plan.references
        chosen = report_stepper.choose(experiments, focus, references, self.workdir)
        self.page.stepper = report_stepper.data(args, chosen, self.run(chosen.experiments),
                                                references)
        self.page.stepper_notes += report_stepper.notes(args, chosen, self.page.rows, references)

    def add_locality(self, references: References,
                     replays: Sequence[tuple[Experiment, Outcome]]) -> None:
        # An odd stride does not keep step with a loop over a power of two of pages.
        strides = [math.ceil(outcome.result["faults"] / FAULTS_DRAWN) | 1 for _, outcome in replays]
        traced = self.run(one.changed(trace="on", trace_every=stride)
                          for (one, _), stride in zip(replays, strides))
        window = self.args.window or usual_window(references.count)
        self.page.add_locality(references, analyze_tool.measure(references, window=window),
                               list(zip(traced, strides)))

    def add_recording(self, pair: Sequence[Experiment]) -> None:
        """A program's faults are timed by the clock. A replay places them among its references."""
        try:
            references = analyze_tool.record(pair[0], self.args.run, self.plan.machine,
                                             self.workdir)
        except UsageError as error:
            self.page.notes.append(f"The charts of locality are left out: {error}")
            return
        self.page.notes += references.notes
        self.page.map_notes.append("The faults are those of replaying the program's recording.")
        replays = [Experiment.replay(references.path, references.count, references.pages,
                                     {name: one.setting(name) for name in _replay_settings(one)})
                   for one in pair]
        self.add_locality(references, list(zip(replays, self.run(replays))))

    def add_owners(self, experiment: Experiment, measured: Outcome) -> None:
        period = min(max(1, round(measured.result["virtual_ms"] / SAMPLES)), 1_000_000)
        self.page.add_owners(self.run([experiment.changed(sample_ms=period)])[0], period)
        self.page.notes.append("Page against time, the working set and the distances describe a "
                               "single process, and are left out.")


def _replay_settings(experiment: Experiment) -> list[str]:
    return ["policy", "frames", *catalog.policy(str(experiment.setting("policy")))["conventions"]]


def main(args: argparse.Namespace) -> int:
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"the report is a web page, so its name must end in .html, unlike "
                         f"{str(args.output)!r}; `compare --plot` draws SVG, PNG and PDF")
    options.require_writable(args.output)
    from pagelab.report_page import Page  # matplotlib takes longer to load than --help should

    with options.workdir() as workdir:
        plan = _plan(args, workdir)
        outcomes = sweep.run(plan)
        answer = sweep.answer(plan, outcomes)
        page = Page(plan, answer["results"])
        Reporter(args, plan, page, workdir).fill(outcomes)
    size = args.output.write_bytes(page.render().encode(errors="backslashreplace"))

    if args.json:
        terminal.print_json({"file": str(args.output), "bytes": size, **answer})
    else:
        print(f"Wrote {terminal.printable(str(args.output))} ({size / 1e6:.1f} MB) from "
              f"{count(len(outcomes), 'run')}; open it in a browser.")
        print(results.footer(answer["results"], plan.source))
    for warning in compare.warnings(answer["results"]):
        terminal.note(f"warning: {warning}")
    return 0
