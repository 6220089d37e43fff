"""Runs tools/analyze.c, which does all the measuring."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pagelab import catalog, engine, paths
from pagelab.errors import PagelabError
from pagelab.experiment import Event, Experiment
from pagelab.input import programs, reader
from pagelab.input.reader import References
from pagelab.machine import qemu

Analysis = dict[str, Any]  # docs/analyze.md lists the keys

INSTRUCTIONS_A_MS = 1_000_000 >> qemu.ICOUNT_SHIFT  # of virtual time


def parse_window(text: str) -> int:
    return catalog.parse_number("--window", text, 1, 1_000_000_000)


def least_references(result: Event) -> int:
    """How long a recording of the run would be. Each instruction is at least one reference."""
    return int(result["references"] or result["user_ms"] * INSTRUCTIONS_A_MS)


def record(base: Experiment, label: str, machine: engine.Options,
           workdir: Path) -> tuple[References, Path]:
    """The references that a program makes in the kernel, and the file that opt takes them in."""
    words, outcome = programs.record(base, machine, workdir)
    references = reader.from_recording(words, workdir, label)
    if status := outcome.result["exit_status"]:
        said = [*outcome.output.splitlines()[-1:], *outcome.messages[:1]]
        references.notes.append(reader.printable(
            ": ".join([f"the recorded run ended with status {status}", *said])))
    if outcome.result["approximate"]:
        references.notes.append("the figures are approximate: they leave out the references to "
                                f"the last {base.setting('track_window')} pages that trapped")
    if len(outcome.result["processes"]) > 1:
        references.notes.append("the program forked, and a recording follows only one process")
    return references, words


def measure(references: References, *, steps: int = 0, window: int = 0, tlb: int = 0,
            frames: Sequence[int] = ()) -> Analysis:
    """Zero leaves a measure out."""
    numbers = [steps, window, tlb, *frames]
    run = subprocess.run([paths.tool("analyze"), references.path, *map(str, numbers)],
                         capture_output=True)
    if run.returncode:
        raise PagelabError(f"the analyzer failed with status {run.returncode}: "
                           + run.stderr.decode(errors="replace").strip())
    analysis: Analysis = json.loads(run.stdout)
    return analysis


def distance_ranges(analysis: Analysis, most: int) -> list[tuple[str, int]]:
    """The histogram's bars: one a distance if there are at most `most`, else 1, 2, 3-4, 5-8..."""
    curve = [analysis["references"], *analysis["fault_curve"]]
    longest = len(curve) - 1
    bars, low = [], 1
    while low <= longest:
        high = low if longest <= most else min(max(1, 2 * (low - 1)), longest)
        bars.append((str(low) if low == high else f"{low}-{high}", curve[low - 1] - curve[high]))
        low = high + 1
    return bars
