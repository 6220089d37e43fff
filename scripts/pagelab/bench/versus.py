"""Four operations on pagelab and on Linux, in turn."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import mean, median
from typing import Any, NamedTuple

from pagelab.bench import stopwatch
from pagelab.bench.part import Answer, Request, Table
from pagelab.bench.stopwatch import Round
from pagelab.catalog import Value
from pagelab.errors import PagelabError


class Operation(NamedTuple):
    title: str
    attempts: int  # in a round
    frames: int  # on Linux only swap is confined to them; the others have memory to spare on both
    proof: tuple[str, ...]  # what the kernel must count for each attempt
    fewer_instructions: int  # the targets, as multiples; only the JSON has them
    less_time: int


# Linux runs them in this order, so that fork copies a small process and swap limits memory last.
OPERATIONS = {
    "fork": Operation("fork, exit and wait", 400, 64, (), 6, 4),
    "zero": Operation("Zero-fill fault", 4096, 8448, ("faults",), 4, 2),
    "cow": Operation("Copy-on-write fault", 4096, 8448, ("faults",), 3, 2),
    "swap": Operation("Swap in with a dirty eviction", 4096, 4096,
                      ("faults", "swap_ins", "writebacks"), 9, 3),
}
COUNTERS = ("faults", "swap_ins", "writebacks")
SWAP_MIB = 128

# The first round is dropped: in it QEMU translates the code and the host finds it memory.
ROUNDS = 9
QUICK_ROUNDS = 3
QUICK_DIVISOR = 16

# A kernel that reclaims in batches is a little ahead or behind at the end of a round.
TOLERANCE = 0.05
# A wall time of more than so many times the processor time includes waiting for the host.
BUSY = 1.3


def sized(name: str, quick: bool) -> Operation:
    """`quick` makes the rounds short. The frames stay, since Linux cannot live in fewer."""
    operation = OPERATIONS[name]
    return operation._replace(attempts=operation.attempts // QUICK_DIVISOR) if quick else operation


def words(name: str, operation: Operation) -> list[str]:
    return [f"frames={operation.frames}", f"{name}={operation.attempts}"]


def settings(operation: Operation) -> dict[str, Value]:
    return {"frames": operation.frames, "swap": SWAP_MIB}


def summarise(kernel: str, name: str, rounds: Sequence[Round]) -> dict[str, Any]:
    """The cost of one operation. Refuses rounds in which the kernel did something else."""
    attempts = sum(one.attempts for one in rounds)
    if not attempts:
        raise PagelabError(f"the benchmark printed no round of {name} on {kernel}")
    if idle_ms := sum(one.idle_ms for one in rounds):
        raise PagelabError(f"{kernel} was idle for {idle_ms} ms during {name}, and that time would "
                           "count as instructions")
    counted = {key: sum(getattr(one, key) for one in rounds) / attempts for key in COUNTERS}
    for key, share in counted.items():
        expected = int(key in OPERATIONS[name].proof)
        # How many faults a fork brings is the kernel's own affair, and part of its cost.
        if abs(share - expected) > TOLERANCE and (name, key) != ("fork", "faults"):
            raise PagelabError(f"{kernel} counted {share:.2f} {key} for each {name} operation, "
                               f"not {expected}, so its time is not that operation's")
    # If the host was too busy to see a round begin before it had ended, that round has no time.
    timed = [one for one in rounds if one.wall_seconds > 0]
    walls = [one.wall_seconds / one.attempts * 1e6 for one in timed]
    # The host updates processor time only every few milliseconds, so that needs the mean.
    cpus = [one.cpu_seconds / one.attempts * 1e6 for one in timed]
    return {
        "operations": attempts, **counted,
        "instructions": sum(one.instructions for one in rounds) / attempts,
        "wall_us": median(walls) if timed else None,
        "cpu_us": mean(cpus) if timed else None,
    }


def compare(name: str, ours: dict[str, Any], theirs: dict[str, Any] | None) -> dict[str, Any]:
    """A ratio is Linux's cost over pagelab's."""
    operation = OPERATIONS[name]
    targets = {"instructions": operation.fewer_instructions, "wall_us": operation.less_time}
    ratios = {key: theirs[key] / ours[key] if theirs and theirs[key] and ours[key] else None
              for key in (*targets, "cpu_us")}
    met = {key: None if (ratio := ratios[key]) is None else ratio >= target
           for key, target in targets.items()}
    return {"operation": name, "pagelab": ours, "linux": theirs, "ratios": ratios,
            "targets": targets, "met": met}


def _measure(request: Request) -> list[dict[str, Any]]:
    chosen = {name: sized(name, request.quick) for name in request.operations}
    rounds = f"rounds={QUICK_ROUNDS if request.quick else ROUNDS}"
    ours: dict[str, list[Round]] = {name: [] for name in chosen}
    theirs: dict[str, list[Round]] = {name: [] for name in chosen}
    for _ in range(request.repeat):
        for name, operation in chosen.items():
            ours[name] += stopwatch.on_pagelab([rounds, *words(name, operation)],
                                               settings(operation))[1:]
        if request.linux:
            everything = [word for entry in chosen.items() for word in words(*entry)]
            answer = stopwatch.on_linux([rounds, *everything], request.linux, request.workdir)
            for name in chosen:
                theirs[name] += [one for one in answer if one.operation == name][1:]
    return [compare(name, summarise("pagelab", name, ours[name]),
                    summarise("Linux", name, theirs[name]) if request.linux else None)
            for name in chosen]


def _cell(value: float | None, form: str) -> str:
    return "-" if value is None else form.format(value)


def _against_linux(results: Sequence[dict[str, Any]], key: str, form: str) -> list[list[str]]:
    timed = key == "wall_us"
    return [["operation", "pagelab", "Linux", "ratio", *["by CPU time"] * timed]] + [
        [OPERATIONS[result["operation"]].title, _cell(result["pagelab"][key], form),
         _cell(result["linux"][key], form), _cell(result["ratios"][key], "{:.2f}×"),
         *[_cell(result["ratios"]["cpu_us"], "{:.2f}×")] * timed] for result in results]


def tables(results: Sequence[dict[str, Any]]) -> list[Table]:
    kernels = ("pagelab", "linux") if results[0]["linux"] else ("pagelab",)
    counters = "pagelab / Linux" if results[0]["linux"] else "pagelab"
    proof = Table(f"What {counters} counted for one operation:", [
        ["operation", "faults", "swap-ins", "write-backs"],
        *([OPERATIONS[result["operation"]].title,
           *(" / ".join(f"{result[kernel][key]:.2f}" for kernel in kernels) for key in COUNTERS)]
          for result in results)])
    busy = any(cost["cpu_us"] and cost["wall_us"] > BUSY * cost["cpu_us"]
               for cost in (result[kernel] for result in results for kernel in kernels))
    doubt = " (the host was busy, so do not trust the times)" * busy
    if results[0]["linux"]:
        return [Table("Guest instructions for one operation:",
                      _against_linux(results, "instructions", "{:,.0f}")),
                Table(f"Wall time for one operation, in µs{doubt}:",
                      _against_linux(results, "wall_us", "{:,.1f}")), proof]
    return [Table(f"One operation on pagelab{doubt}:", [
        ["operation", "instructions", "wall µs", "CPU µs"],
        *([OPERATIONS[result["operation"]].title, f"{result['pagelab']['instructions']:,.0f}",
           *(_cell(result["pagelab"][key], "{:,.1f}") for key in ("wall_us", "cpu_us"))]
          for result in results)]), proof]


def run(request: Request) -> Answer:
    results = _measure(request)
    return Answer(results, tables(results))
