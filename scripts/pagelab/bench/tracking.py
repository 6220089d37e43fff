"""Tracking through a window: how near it is to exact tracking, and how quick beside valgrind."""

from __future__ import annotations

import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from typing import Any

from pagelab import engine, paths, terminal
from pagelab.bench.part import Answer, Request, Table
from pagelab.catalog import Value
from pagelab.errors import PagelabError, UsageError
from pagelab.experiment import Experiment
from pagelab.input import compiling, programs, reader

SOURCE = paths.ROOT / "user" / "bench" / "glibc" / "words.c"
OPTIMISE = "-O2"
POLICIES = ("lru", "opt")
SIZES = (32, 48, 64, 96)
SPEED_FRAMES = 64
TEXT = "words.txt"
# Small, since the exact runs take a trap or two for each instruction.
FETCHED = {
    "gzip": ["busybox", "gzip", "-c", TEXT],
    "awk": ["busybox", "awk", "{ for (i = 1; i < 600; i++) seen[$i]++ }", TEXT],
    "sqlite3": ["sqlite3", ":memory:", "create table t(a); insert into t select value*7919%1009 "
                "from generate_series(1,300); select count(distinct a) from t"],
}


def _experiment(words: Sequence[str], request: Request) -> Experiment:
    recipe = (programs.Recipe(libc="glibc", cflags=(OPTIMISE,)) if words[0].endswith(".c")
              else programs.Recipe())
    text = request.workdir / TEXT
    text.write_text(" ".join(f"w{number * number % 1009}" for number in range(2500)))
    return Experiment({}, programs.find([words], request.workdir, recipe), {TEXT: text})


def accuracy(name: str, base: Experiment, request: Request) -> list[dict[str, Any]]:
    """Exact counts come from one exact recording, since each exact run would take as long."""
    sizes = SIZES[:1] if request.quick else SIZES
    points: list[dict[str, Value]] = [{"policy": policy, "frames": frames}
                                      for policy in POLICIES for frames in sizes]
    words, recorded = programs.record(base, engine.Options(), request.workdir)
    if status := recorded.result["exit_status"]:
        raise PagelabError(f"{name} ended with status {status}: {recorded.output}")
    references = reader.from_recording(words, request.workdir, name)
    exact = engine.run([Experiment.replay(references.path, references.count, references.pages,
                                          point) for point in points],
                       engine.Options(engine="native"))
    rough = engine.run(programs.with_future(
        [base.changed(track="window", **point) for point in points], engine.Options(),
        request.workdir))
    return [{"program": name, **point, "exact": true.result["faults"],
             "window": near.result["faults"]} for point, true, near in zip(points, exact, rough)]


def _seconds(action: Callable[[], object]) -> float:
    start = time.monotonic()
    action()
    return time.monotonic() - start


def speed(request: Request) -> dict[str, Any]:
    """The two take turns, so that a busy host slows both."""
    count, host = "500" if request.quick else "4000", request.workdir / "words"
    base = _experiment([str(SOURCE), count], request).changed(
        policy="lru", frames=SPEED_FRAMES, track="window")
    subprocess.run(["cc", OPTIMISE, SOURCE, "-o", host], check=True)
    lackey = ["valgrind", "--tool=lackey", "--trace-mem=yes", f"--log-file={host}.trace", str(host),
              count]
    times = [(_seconds(lambda: engine.run_one(base)),
              _seconds(lambda: subprocess.run(lackey, stdout=subprocess.DEVNULL, check=True)))
             for _ in range(request.repeat)]
    ours, theirs = (statistics.median(column) for column in zip(*times))
    return {"pagelab_seconds": ours, "valgrind_seconds": theirs, "ratio": theirs / ours}


def _accuracy_table(rows: Sequence[dict[str, Any]]) -> Table:
    cells: dict[str, list[str]] = {}
    for row in rows:
        cells.setdefault(f"{row['program']}, {row['policy']}", []).append(
            f"{row['exact']:,} ({row['window'] / row['exact'] - 1:+.1%})")
    sizes = dict.fromkeys(str(row["frames"]) for row in rows)
    return Table("Exact faults, and the window's error, by the number of frames:",
                 [["program", *sizes], *([name, *row] for name, row in cells.items())])


def run(request: Request) -> Answer:
    if not next(compiling.glibc_compilers(), None):
        terminal.note(f"note: tracking is measured on glibc; `{paths.SETUP} glibc` installs it")
        return Answer({"accuracy": [], "speed": None}, [])
    subjects = {"words": _experiment([str(SOURCE), "20" if request.quick else "1500"], request)}
    for name, words in () if request.quick else FETCHED.items():
        try:
            subjects[name] = _experiment(words, request)
        except UsageError:
            terminal.note(f"note: {name} is left out; `pagelab fetch busybox-static sqlite3` "
                          "gets it")
    rows = [row for name, base in subjects.items() for row in accuracy(name, base, request)]
    tables = [_accuracy_table(rows)]
    timed = speed(request) if shutil.which("valgrind") and shutil.which("cc") else None
    if timed:
        tables.append(Table("Seconds for the program words:", [
            ["lru through a window", "valgrind's trace", "ratio"],
            [f"{timed['pagelab_seconds']:.2f}", f"{timed['valgrind_seconds']:.2f}",
             f"{timed['ratio']:.1f}×"]]))
    else:
        terminal.note("note: install valgrind to have the window's speed set against it")
    return Answer({"accuracy": rows, "speed": timed}, tables)
