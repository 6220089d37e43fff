"""Every policy against opt, on the bundled workloads as real programs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pagelab import catalog, engine
from pagelab.bench.part import Answer, Request, Table
from pagelab.errors import PagelabError
from pagelab.experiment import Experiment, Program
from pagelab.input import programs

OPTIMAL = "opt"
# The others are about several processes, which opt cannot follow.
WORKLOADS = ("sequential", "loop", "random", "hotcold", "phases", "matrix rows", "matrix columns",
             "sort")
QUICK_WORKLOADS = ("loop 72 2",)
QUICK_POLICIES = ("fifo", "clock", OPTIMAL)


def _faults(workload: str, request: Request) -> dict[str, int]:
    policies = QUICK_POLICIES if request.quick else catalog.policies()
    program = Program.bundled(*workload.split())
    experiments = programs.with_future(
        [Experiment({"policy": policy}, [program]) for policy in policies], engine.Options(),
        request.workdir)
    faults = {}
    for outcome in engine.run(experiments):
        result = outcome.result
        if result["exit_status"] != 0 or result["future"] not in (None, "followed"):
            raise PagelabError(f"`{workload}` failed under {result['policy']}, or left its "
                               f"recording; `pagelab run --policy {result['policy']} {workload}` "
                               "shows how")
        faults[result["policy"]] = result["faults"]
    return faults


def against_optimum(workload: str, faults: Mapping[str, int]) -> dict[str, Any]:
    return {"workload": workload, "faults": dict(faults),
            "ratios": {policy: number / faults[OPTIMAL] for policy, number in faults.items()}}


def run(request: Request) -> Answer:
    results = [against_optimum(workload, _faults(workload, request))
               for workload in (QUICK_WORKLOADS if request.quick else WORKLOADS)]
    others = [policy for policy in results[0]["faults"] if policy != OPTIMAL]
    return Answer(results, [Table(
        f"Faults with {catalog.default('frames')} frames, as multiples of opt's:",
        [["policy", *(result["workload"] for result in results)],
         ["opt's faults", *(f"{result['faults'][OPTIMAL]:,}" for result in results)],
         *([policy, *(f"{result['ratios'][policy]:.2f}" for result in results)]
           for policy in others)])])
