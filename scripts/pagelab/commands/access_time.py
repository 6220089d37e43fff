"""pagelab access-time"""

from __future__ import annotations

import argparse
from fractions import Fraction

from pagelab import catalog, options, terminal
from pagelab.arithmetic import DISCLAIMER, access, quantities
from pagelab.arithmetic.access import Memory
from pagelab.arithmetic.quantities import show_real, show_time
from pagelab.errors import UsageError

MOST_LEVELS = 128
# Each option on the left means nothing without one of those on the right.
NEEDS = {
    "tlb_time": ("tlb_hit", "effective"),
    "fault_time": ("fault_rate", "slowdown", "effective"),
    "fault_rate": ("fault_time",),
    "slowdown": ("fault_time",),
    "dirty": ("dirty_time",),
    "dirty_time": ("dirty",),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("translation")
    group.add_argument("--memory-time", required=True, metavar="TIME",
                       help="of one access to memory, such as 100ns")
    group.add_argument("--tlb-time", metavar="TIME", help="of a lookup, hit or miss (default: 0)")
    group.add_argument("--tlb-hit", metavar="SHARE", help="the hit ratio, such as 80%% or 0.8")
    group.add_argument("--levels", metavar="N", help="page tables read on a miss, or with no TLB "
                       "on every access (default: 1 with a TLB, else 0)")
    group = parser.add_argument_group("faults")
    group.add_argument("--fault-time", metavar="TIME", help="of one fault, such as 8ms")
    group.add_argument("--fault-rate", metavar="SHARE", help="such as 0.1%%, 1e-6 or 1/1000")
    group.add_argument("--dirty", metavar="SHARE", help="of faults whose victim must be written")
    group.add_argument("--dirty-time", metavar="TIME", help="of such a fault, in all")
    group = parser.add_argument_group("solving").add_mutually_exclusive_group()
    group.add_argument("--slowdown", metavar="SHARE",
                       help="find the fault rate that makes an access so much slower, such as 10%%")
    group.add_argument("--effective", metavar="TIME",
                       help="find the fault rate, or else the hit ratio, that gives this time")
    options.add_json(parser)


def _check(args: argparse.Namespace) -> None:
    def flag(name: str) -> str:
        return "--" + name.replace("_", "-")

    given = {name for name, value in vars(args).items() if value is not None}
    for name, others in NEEDS.items():
        if name in given and not given.intersection(others):
            raise UsageError(f"{flag(name)} needs {' or '.join(map(flag, others))}")
    if "dirty" in given and "fault_time" not in given:
        raise UsageError("--dirty needs --fault-time, for the faults with a clean victim")
    if {"slowdown", "fault_rate"} <= given:
        raise UsageError("--slowdown finds the fault rate, so leave out --fault-rate")
    if "effective" in given and _unknown(args) == "tlb_hit" and "tlb_hit" in given:
        raise UsageError("--effective has nothing to find: leave out --tlb-hit, or give "
                         "--fault-time without --fault-rate")
    if "tlb_time" in given and "tlb_hit" not in given and _unknown(args) != "tlb_hit":
        raise UsageError("--effective can find only one of the hit ratio and the fault rate: "
                         "give --tlb-hit or --fault-rate")


def _unknown(args: argparse.Namespace) -> str | None:
    if args.slowdown is None and args.effective is None:
        return None
    return "fault_rate" if args.fault_time is not None and args.fault_rate is None else "tlb_hit"


def _memory(args: argparse.Namespace) -> Memory:
    def time(option: str, text: str | None) -> Fraction:
        return Fraction(0) if text is None else quantities.time(option, text)

    levels = int(args.tlb_hit is not None or _unknown(args) == "tlb_hit")
    if args.levels is not None:  # a TLB needs a table behind it
        levels = catalog.parse_number("--levels", args.levels, levels, MOST_LEVELS)
    return Memory(
        time("--memory-time", args.memory_time), levels,
        quantities.time("--tlb-time", "0" if args.tlb_time is None else args.tlb_time, True),
        None if args.tlb_hit is None else quantities.share("--tlb-hit", args.tlb_hit),
        time("--fault-time", args.fault_time),
        Fraction(0) if args.dirty is None else quantities.share("--dirty", args.dirty),
        time("--dirty-time", args.dirty_time))


def solve(args: argparse.Namespace) -> tuple[Memory, Fraction, list[str]]:
    """The memory and the fault rate, with whichever was unknown found, and the steps to it."""
    memory, unknown = _memory(args), _unknown(args)
    rate = quantities.share("--fault-rate", "0" if args.fault_rate is None else args.fault_rate)
    wanted = Fraction(0) if args.effective is None else quantities.time("--effective",
                                                                        args.effective)
    if unknown == "tlb_hit":
        memory = memory._replace(tlb_hit=memory.lowest_hit_ratio(wanted, rate))
    memory.check()
    steps = list(access.translation_steps(memory))
    if unknown == "tlb_hit":
        steps += access.hit_ratio_steps(memory, wanted, rate)
    steps += access.mean_steps(memory)
    if args.slowdown is not None:
        factor = 1 + quantities.share("--slowdown", args.slowdown, may_pass_one=True)
        wanted = factor * memory.access
        steps.append(f"The slowdown allows {show_real(factor)} x {show_time(memory.access)} = "
                     f"{show_time(wanted)}")
    if unknown == "fault_rate":
        rate = memory.highest_fault_rate(wanted)
        steps += access.fault_rate_steps(memory, wanted)
    elif memory.fault_time:
        steps += access.fault_steps(memory, rate)
    return memory, rate, steps


def main(args: argparse.Namespace) -> int:
    _check(args)
    memory, rate, steps = solve(args)
    if args.json:
        terminal.print_json({
            "effective_ns": float(memory.effective(rate)), "fault_rate": float(rate),
            "tlb_hit": None if memory.tlb_hit is None else float(memory.tlb_hit),
            "levels": memory.levels, "access_ns": float(memory.access),
            "fault_ns": float(memory.fault) or None, "steps": steps})
        return 0
    answer = f"Effective access time: {show_time(memory.effective(rate))}"
    if _unknown(args) == "fault_rate":
        answer += f", at a fault rate of {access.show_rate(rate)}"
    elif _unknown(args):
        answer += f", at a hit ratio of {show_real(100 * (memory.tlb_hit or 0), 6)}%"
    print(*(terminal.wrap(step, "", "  ") for step in steps), "", terminal.paint(answer, "bold"),
          DISCLAIMER, sep="\n")
    return 0
