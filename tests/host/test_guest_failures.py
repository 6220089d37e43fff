"""Each kernel allocation and each disk request fails in turn: nothing leaks, nothing panics."""

import signal

import guests
import pytest

KILLED = 128 + signal.SIGKILL
BUS_ERROR = 128 + signal.SIGBUS


def fail_each(command, setting, count_of, **settings):
    """Gives the outcomes of failing the first, the second and so on, up to the last there is."""
    base = guests.experiment(command, **settings)
    [undisturbed] = guests.run_passing([base])
    experiments = [base.changed(**{setting: n}) for n in range(1, count_of(undisturbed.result) + 1)]
    return list(zip(experiments, guests.run(experiments)))


def allocations(result):
    return result["allocations"]


def requests(result):
    return result["disk"]["requests"]


def check_statuses(runs, allowed):
    for experiment, outcome in runs:
        assert outcome.result["exit_status"] in allowed, guests.describe(experiment, outcome)


@pytest.mark.parametrize("scene, calls", [
    ("fork_and_exec", ["mmap", "fork", "execve"]),
    ("mappings", ["open", "mmap", "mprotect", "munmap"]),
    ("signals_and_moves", ["sigaction", "setrlimit", "mremap", "madvise", "read", "fork"]),
    ("pipes_and_folders", ["CALL", "open", "pipe"]),
])
def test_each_allocation(scene, calls):
    runs = fail_each(f"failures {scene}", "fail_alloc", allocations, frames=16, check="on")
    check_statuses(runs, (0, KILLED))
    recovered = "".join(outcome.output for _, outcome in runs if not outcome.result["exit_status"])
    assert [call for call in calls if f"retried {call}(" not in recovered] == []


@pytest.mark.parametrize("latency", [0, 500])
def test_each_disk_request(latency):
    runs = fail_each("failures swapping", "fail_disk", requests, frames=8, check="on",
                     latency=latency)
    check_statuses(runs, (0, BUS_ERROR))
    # Writes are made again, and reads are not.
    assert {outcome.result["exit_status"] for _, outcome in runs} == {0, BUS_ERROR}


@pytest.mark.soak
@pytest.mark.parametrize("settings", [
    {"policy": "lru"}, {"policy": "arc"}, {"policy": "wsclock", "latency": 300}, {"scope": "local"},
    {"free_low": 2, "prepage": 3, "latency": 300}, {"swap_reserve": "on"},
    {"allocation": "working-set", "load_control": "on", "latency": 300}], ids=str)
def test_each_failure_under_other_settings(settings):
    settings = {"frames": 8, "check": "on", **settings}
    for scene in ("fork_and_exec", "mappings", "signals_and_moves"):
        check_statuses(fail_each(f"failures {scene}", "fail_alloc", allocations, **settings),
                       (0, KILLED))
    check_statuses(fail_each("failures swapping", "fail_disk", requests, **settings),
                   (0, BUS_ERROR))
