"""The workloads and `replay`: their arguments, their data, and the laws that their counts obey."""

import re
import struct

import guests
import pytest

from pagelab import catalog, engine, paths
from pagelab.experiment import Experiment
from pagelab.input import programs

# Each needs more than 16 frames, in a few thousand instructions.
TINY = ["sequential 20 512", "loop 20 3", "random 24 60", "hotcold 30 80", "phases 7 3 25",
        "sort 40 512", "thrash 24 1 60", "interactive 18 2 1", "hog 20 2"]
# These cannot be both small and large, as they touch every word of a page.
MATRICES = ["matrix rows 24", "matrix columns 24"]
DEFAULTS = [command.split()[0] for command in TINY] + ["matrix rows", "matrix columns"]


def array_faults(outcome):
    [process] = outcome.result["processes"]
    return {region["name"]: region["faults"] for region in process["regions"]}["anonymous"]


def check_data(outcomes):
    for outcome in outcomes:
        assert outcome.output.endswith("data correct\n")
    return outcomes


def under_every_policy(command, frames, folder):
    """Gives the results by policy, and the file of the program's references."""
    base = guests.experiment(command, frames=frames)
    future, _ = programs.record(base, engine.Options(), folder)
    outcomes = check_data(guests.run_passing(
        [base.changed(policy=policy)._replace(files={".future": future})
         for policy in catalog.policies()]))
    results = {outcome.result["policy"]: outcome.result for outcome in outcomes}
    assert results["opt"]["future"] == "followed"
    return results, future


def replay_faults(recording, policy, frames, folder):
    numbers, dense = {}, bytearray()
    for [word] in struct.iter_unpack("<I", recording.read_bytes()):
        dense += struct.pack("<I", numbers.setdefault(word >> 1, len(numbers)) << 1 | word & 1)
    (folder / "dense").write_bytes(dense)
    return engine.run_one(Experiment.replay(folder / "dense", len(dense) // 4, len(numbers),
                                            {"policy": policy, "frames": frames})).result["faults"]


def check_laws(command, frames, folder):
    results, recording = under_every_policy(command, frames, folder)
    faults = {policy: result["faults"] for policy, result in results.items()}
    assert results["lru"]["evictions"] > 0
    assert faults["opt"] == min(faults.values()), faults
    assert faults["lru"] == faults["lru-counter"] == replay_faults(recording, "lru", frames, folder)


def test_every_workload_is_listed_here():
    sources = {path.stem for path in (paths.ROOT / "user" / "workloads").glob("*.c")}
    assert sources == {command.split()[0] for command in TINY + MATRICES} | {"nice"}


def test_help_and_bad_arguments():
    names = [command.split()[0] for command in TINY] + ["matrix", "nice", "stress", "replay"]
    bad = ["loop 0", "loop -1", "loop 1x", "loop 4294967297", "loop 1 1 1", "random 1 1 101",
           "hotcold 1", "matrix", "matrix diagonal", "matrix rows 0", "sort 10000000 1024", "nice",
           "nice 20 loop", "nice x loop", "stress x", "replay", "replay -f"]
    commands = [f"{name} --help" for name in names] + bad
    for command, outcome in zip(commands, guests.run(list(map(guests.experiment, commands)))):
        assert outcome.result["exit_status"] == (2 if command in bad else 0), command
        assert f"usage: {command.split()[0]} " in outcome.output, command


def test_defaults_overflow_the_default_pool():
    commands = [command for command in DEFAULTS if command not in ("thrash", "interactive")]
    for outcome in check_data(guests.run_passing(list(map(guests.experiment, commands)))):
        assert outcome.result["writebacks"] > 0


@pytest.mark.parametrize("command", TINY + MATRICES)
def test_in_8_frames_under_every_policy(command, tmp_path):
    results, _ = under_every_policy(command, 8, tmp_path)
    assert command in MATRICES or all(result["swap_ins"] for result in results.values())


@pytest.mark.parametrize("command", ["hotcold 30 80", "sort 40 512"])
def test_lru_agrees_with_replay_and_opt_is_best(command, tmp_path):
    check_laws(command, 16, tmp_path)


@pytest.mark.soak
@pytest.mark.parametrize("command", [c.replace("thrash", "thrash 40 1 500") for c in DEFAULTS])
def test_at_full_size(command, tmp_path):
    under_every_policy(command, 8, tmp_path)
    if command != "interactive":
        check_laws(command, 24, tmp_path)


@pytest.mark.parametrize("size, frames, by_rows, by_columns", [
    (128, 8, 16, 128 * 16),
    pytest.param(1024, 64, 1024, 1024 * 1024, marks=pytest.mark.soak),
])
def test_matrix(size, frames, by_rows, by_columns):
    outcomes = guests.run_passing(
        [guests.experiment(f"matrix {order} {size}", policy="lru", frames=frames)
         for order in ("rows", "columns")], seconds=900)
    assert list(map(array_faults, check_data(outcomes))) == [by_rows, by_columns]


def test_thrash_computes_for_as_long_as_it_is_told():
    idle, busy = guests.run_passing([guests.experiment(f"thrash 4 {us} 200") for us in (0, 501)])
    assert busy.result["user_ms"] - idle.result["user_ms"] == pytest.approx(100.2, rel=0.01)


def test_interactive_prints_its_own_faults():
    [outcome] = guests.run_passing([guests.experiment("interactive", "hog")])
    printed = int(re.search(r"interactive: +(\d+) faults", outcome.output)[1])
    assert 100 < printed <= outcome.result["processes"][0]["faults"] < printed + 10


def test_nice_runs_a_program():
    found = guests.experiment("nice 5 loop 3 2")._replace(files={"loop": paths.PROGRAMS / "loop"})
    ran, missing = guests.run([found, guests.experiment("nice 5 absent")])
    assert ran.output == "loop: 6 touches of 3 pages, data correct\n"
    assert missing.result["exit_status"] == 127 and "cannot run absent" in missing.output
