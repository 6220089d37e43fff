"""The tests of a test image: what each runs and expects, and the jobs that tell the kernel so."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from pagelab import catalog
from pagelab.errors import UsageError, unknown
from pagelab.experiment import FUTURE, REFERENCES, STDIN, Experiment, Program
from pagelab.machine import archive

# The counts that results_find knows, in kernel/experiment/results.c.
MUST_BE_ZERO = ("exit_status", "leaked_frames", "leaked_slots", "leaked_blocks")
REGIONS = ("text", "data", "bss", "heap", "stack", "anonymous", "file")
COUNTS = (
    *MUST_BE_ZERO, "faults", "evictions", "writebacks", "swap_ins", "references", "cold_faults",
    "zero_fills", "file_reads", "cow_copies", "soft_faults", "tracking_traps", "step_traps",
    "reclaims", "cleaned", "prepaged", "prepage_used", "prepage_wasted", "suspensions",
    "last_resorts", "lock_refusals", "reserve_refusals",
    "allocations", "virtual_ms", "cpu_percent", *(f"{region}_faults" for region in REGIONS),
)
OUTPUT = "output"

# The kernel's limits, from kernel/experiment/judge.c and drivers/tap.h.
LARGEST_COUNT = 2**32 - 1
MOST_EXPECTATIONS = 64 - len(MUST_BE_ZERO)
LONGEST_TEXT = 4096

LIMIT_SECONDS = 60
LONGEST_LIMIT_SECONDS = 1_000_000
# A replay gets a second more for so many references, which is enough if every one faults.
REFERENCES_A_SECOND = 1000


class Expectation(NamedTuple):
    """A count lies in a range, or the output contains a text."""

    key: str
    values: tuple[int, int] | tuple[str]


class Test(NamedTuple):
    name: str
    experiment: Experiment
    expectations: Sequence[Expectation] = ()
    limit: int | None = None  # in seconds on the kernel's clock

    def seconds(self) -> int:
        return self.limit or LIMIT_SECONDS + self.experiment.references // REFERENCES_A_SECOND


def parse_limit(text: str) -> int:
    return catalog.parse_number("the limit, in seconds,", text, 1, LONGEST_LIMIT_SECONDS)


def parse_expectation(word: str) -> Expectation:
    match = re.fullmatch(r"\s*([\w-]+)\s*(<=|>=|=)(.+)", word, re.DOTALL)
    if not match:
        raise UsageError(f"cannot read the expectation {word!r}: expected KEY=N, KEY=LOW-HIGH, "
                         f"KEY<=N, KEY>=N or {OUTPUT}=TEXT")
    key, relation, text = match[1].lower().replace("-", "_"), match[2], match[3]
    if key == OUTPUT:
        if relation != "=" or len(os.fsencode(text)) > LONGEST_TEXT:
            raise UsageError(f"expected {OUTPUT}=TEXT, with a text of at most {LONGEST_TEXT} bytes")
        return Expectation(key, (text,))
    if key not in COUNTS:
        raise unknown("count", key, [*COUNTS, OUTPUT])
    ends = re.fullmatch(r"(.+?)-(.+)", text) if relation == "=" else None
    lowest, highest = (catalog.parse_number(key, end, 0, LARGEST_COUNT)
                       for end in (ends.groups() if ends else (text, text)))
    if lowest > highest:
        raise UsageError(f"{word} runs backwards: write {key}={highest}-{lowest}")
    return Expectation(key, (0 if relation == "<=" else lowest,
                             LARGEST_COUNT if relation == ">=" else highest))


def _with_own_files(experiment: Experiment, number: int) -> Experiment:
    """All tests share one file store, so each one's references and input get its number."""
    files = {f"{name}-{number}" if name in (REFERENCES, FUTURE, STDIN) else name: path
             for name, path in experiment.files.items()}
    if experiment.references:
        experiment = experiment._replace(
            programs=[Program.bundled("replay", "-f", f"{REFERENCES}-{number}")])
    return experiment._replace(files=files)


def _line(*words: object) -> bytes:
    return " ".join(quote(os.fsencode(str(word))) or "%" for word in words).encode() + b"\n"


def _jobs(test: Test, number: int) -> bytes:
    if len(test.expectations) > MOST_EXPECTATIONS:
        raise UsageError(f"the test {test.name!r} has more than {MOST_EXPECTATIONS} expectations")
    named = {expectation.key for expectation in test.expectations}
    implied = [Expectation(key, (0, 0)) for key in MUST_BE_ZERO if key not in named]
    lines = [_line("test", test.seconds(), test.name),
             *(_line("expect", key, *values) for key, values in (*implied, *test.expectations))]
    if FUTURE in test.experiment.files:
        lines.append(_line("future", f"{FUTURE}-{number}"))
    return b"".join(lines) + archive.jobs([_with_own_files(test.experiment, number)])


def jobs(tests: Sequence[Test]) -> bytes:
    return _line("plan", len(tests)) + b"".join(
        _jobs(test, number) for number, test in enumerate(tests, 1))


def files(tests: Sequence[Test]) -> dict[str, Path]:
    return archive.files([_with_own_files(test.experiment, number)
                          for number, test in enumerate(tests, 1)])
