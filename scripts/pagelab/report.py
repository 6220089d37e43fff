"""pagelab report

It runs what `compare` would. Then, knowing how many faults to expect, it runs a few of those
experiments again with just enough events turned on to draw them.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pagelab import analyze_tool, compare, engine, options, report_stepper, results, sweep, terminal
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
    group.add_argument("--window", metavar="N",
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


def _compare(args: argparse.Namespace, workdir: Path) -> sweep.Sweep:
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
    return sweep.run(argparse.Namespace(**{**vars(args), "policy": policies}), workdir,
                     usual_sizes if alone and "frames" not in chosen else None)


def _focus(done: sweep.Sweep) -> int:
    """The size that pictures of a single run use."""
    sizes = sorted({answer["frames"] for answer in done.results})
    return int(3 if 3 in sizes and sizes[-1] <= 2 * FEW_PAGES else sizes[(len(sizes) - 1) // 2])


def _add_owners(page: Page, experiment: Experiment, measured: Outcome,
                machine: engine.Options) -> None:
    period = min(max(1, round(measured.result["virtual_ms"] / SAMPLES)), 1_000_000)
    outcome = engine.run_one(experiment.changed(sample_ms=period), machine)
    page.add_owners(outcome, period)


def _add_locality(page: Page, references: References, runs: Sequence[tuple[Experiment, Outcome]],
                  window: int, machine: engine.Options) -> None:
    """`runs` are replays of the references, each with its outcome."""
    strides = [math.ceil(outcome.result["faults"] / FAULTS_DRAWN) for _, outcome in runs]
    traced = engine.run([one.changed(trace="on", trace_every=stride)
                         for (one, _), stride in zip(runs, strides)], machine)
    analysis = analyze_tool.measure(references, window=window or usual_window(references.count))
    page.add_locality(references, analysis, list(zip(traced, strides)))


def _add_recording(page: Page, args: argparse.Namespace, pair: Sequence[Experiment], window: int,
                   machine: engine.Options, workdir: Path) -> None:
    """A program's faults are timed by the clock. To place them among references, replay those."""
    try:
        references = analyze_tool.record(pair[0], args.run, machine, workdir)
    except UsageError as error:
        page.notes.append(f"The charts of locality are left out: {error}")
        return
    page.notes += references.notes
    page.map_notes.append("The faults are those of replaying a recording of the program.")
    replays = [Experiment.replay(references.path, references.count, references.pages,
                                 {name: one.setting(name) for name in ("policy", "frames")})
               for one in pair]
    _add_locality(page, references, list(zip(replays, engine.run(replays, machine))), window,
                  machine)


def _fill(page: Page, args: argparse.Namespace, done: sweep.Sweep, window: int,
          machine: engine.Options, workdir: Path) -> None:
    focus, copies = _focus(done), done.results[-1]["copies"]
    busiest = [(one, outcome) for answer, one, outcome
               in zip(done.results, done.experiments, done.outcomes) if answer["copies"] == copies]
    pair = [run for run in busiest if run[0].setting("frames") == focus][:2]

    plan = report_stepper.plan([one for one, _ in busiest], focus, done.references, workdir)
    page.stepper = report_stepper.data(args, plan, engine.run(plan.experiments, machine),
                                       done.references)
    page.stepper_notes += report_stepper.notes(args, plan, done.results, done.references)

    if done.references:
        _add_locality(page, done.references, pair, window, machine)
        return
    page.add_output(pair[0][1])
    if len(pair[0][1].result["processes"]) > 1:
        _add_owners(page, *pair[0], machine)
        page.notes.append("Page against time, the working set and the distances need a single "
                          "process, and are left out.")
    else:
        _add_recording(page, args, [one for one, _ in pair], window, machine, workdir)


def _check_output(args: argparse.Namespace) -> None:
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"the report is a web page, so its name must end in .html, unlike "
                         f"{str(args.output)!r}; `compare --plot` draws SVG, PNG and PDF")
    options.require_writable(args.output)


def main(args: argparse.Namespace) -> int:
    machine = options.machine(args)
    window = analyze_tool.parse_window(args.window)
    _check_output(args)
    from pagelab.report_page import Page  # matplotlib takes longer to load than --help should

    with options.workdir() as workdir:
        done = _compare(args, workdir)
        page = Page(done)
        _fill(page, args, done, window, machine, workdir)
    content = page.render().encode(errors="backslashreplace")
    args.output.write_bytes(content)

    for warning in compare.warnings(done.results):
        terminal.note(f"warning: {warning}")
    if args.json:
        answer: dict[str, Any] = {"file": str(args.output), "bytes": len(content)}
        terminal.print_json({**answer, "results": done.results, "anomalies": page.anomalies})
    else:
        print(f"Wrote {terminal.printable(str(args.output))} ({len(content) / 1e6:.1f} MB) from "
              f"{count(len(done.results), 'run')}; open it in a browser.")
        print(results.footer(done.results, done.source))
    return 0
