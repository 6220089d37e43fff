"""How the cost of a fault grows with the pool."""

from __future__ import annotations

import math
import random
import struct
from collections.abc import Sequence
from typing import Any

from pagelab import engine
from pagelab.bench.part import Answer, Request, Table
from pagelab.experiment import Event, Experiment
from pagelab.machine import qemu

POLICIES = ("fifo", "clock", "lru", "opt")
SIZES = (64, 256, 1024, 4096, 16384, 65536)
QUICK_SIZES = SIZES[:2]
WARM_LAPS = 2
NS_PER_INSTRUCTION = 1 << qemu.ICOUNT_SHIFT


def laps(pages: int, count: int) -> list[int]:
    """Reference words. Each lap writes every page once: the first in order, the others shuffled.

    So a policy faults on the same share of a lap at every size, and has no order to profit from.
    """
    shuffler = random.Random(pages)
    lap = [page << 1 | 1 for page in range(pages)]
    return lap + [word for _ in range(count - 1) for word in shuffler.sample(lap, pages)]


def cost(shorter: Event, longer: Event) -> float:
    """Kernel instructions for each fault that the longer run has over the shorter."""
    nanoseconds = (longer["kernel_ms"] - shorter["kernel_ms"]) * 1e6
    return float(nanoseconds / NS_PER_INSTRUCTION / (longer["faults"] - shorter["faults"]))


def judge(policy: str, sizes: Sequence[int], costs: Sequence[float]) -> dict[str, Any]:
    """From the smallest size to each other, the cost may grow as much as the logarithm does."""
    allowed = [math.log(size, sizes[0]) for size in sizes]
    return {"policy": policy, "frames": list(sizes), "instructions": list(costs),
            "growth": costs[-1] / costs[0], "growth_of_logarithm": allowed[-1],
            "met": all(one / costs[0] <= limit for one, limit in zip(costs, allowed))}


def _pairs(frames: int, request: Request) -> dict[str, list[Event]]:
    """Each policy's results with and without one more lap."""
    pages = frames * 3 // 2
    experiments = []
    for count in (WARM_LAPS, WARM_LAPS + 1):
        words, path = laps(pages, count), request.workdir / f"laps-{count}"
        path.write_bytes(struct.pack(f"<{len(words)}I", *words))
        experiments += [Experiment.replay(path, len(words), pages,
                                          {"policy": policy, "frames": frames})
                        for policy in POLICIES]
    results = [outcome.result for outcome in engine.run(experiments)]
    return {policy: results[index::len(POLICIES)] for index, policy in enumerate(POLICIES)}


def run(request: Request) -> Answer:
    sizes = QUICK_SIZES if request.quick else SIZES
    pairs = [_pairs(frames, request) for frames in sizes]
    results = [judge(policy, sizes, [cost(*pair[policy]) for pair in pairs])
               for policy in POLICIES]
    return Answer(results, [Table("Kernel instructions for one fault, by the number of frames:", [
        ["policy", *(f"{size:,}" for size in sizes), "growth"],
        *([result["policy"], *(f"{one:,.0f}" for one in result["instructions"]),
           f"{result['growth']:.2f}×"]
          for result in results)])])
