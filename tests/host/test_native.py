"""The native engine as a program: its jobs, its events and its refusals, under the sanitizers.

test_policies_models.py holds its answers equal to the kernel's.
"""

import json
import struct
import subprocess

import pytest

from pagelab import catalog, paths

REPLAY = "start replay -f references\nwait\n"


@pytest.fixture(scope="module")
def program():
    subprocess.run(["make", "-s", "build/host/native-asan"], cwd=paths.ROOT, check=True)
    return paths.tool("native-asan")


@pytest.fixture
def native(program, tmp_path):
    def run(jobs, words=(0, 3, 4, 0, 2), arguments=(), status=0):
        path = tmp_path / "references"
        if isinstance(words, bytes):
            path.write_bytes(words)
        elif words is not None:
            path.write_bytes(struct.pack(f"<{len(words)}I", *words))
        done = subprocess.run([program, path, *arguments], input=jobs, text=True,
                              capture_output=True, timeout=60)
        assert (done.returncode, done.stderr) == (status, "")
        return [json.loads(line) for line in done.stdout.splitlines()]
    return run


def test_a_page_comes_from_swap_only_once_it_has_been_written(native):
    *steps, result, done = native("set policy=fifo frames=1 steps=9\n" + REPLAY, [1, 2, 0, 2, 0])
    seen = [(step["source"], step["cold"], step["victim"], step["writeback"]) for step in steps]
    assert seen == [
        ("zero", True, None, False), ("zero", True, 0, True), ("swap", False, 1, False),
        ("zero", False, 0, False), ("swap", False, 1, False)]
    counts = dict(faults=5, cold_faults=2, evictions=4, writebacks=1, swap_ins=2, zero_fills=3)
    assert {key: result[key] for key in counts} == counts
    assert done == {"event": "done"}


def test_settings_last_for_one_experiment_and_arguments_for_all(native):
    first, second, _ = native("set policy=lru\nset frames=1\n" + REPLAY * 2, arguments=["frames=7"])
    assert (first["policy"], first["frames"], first["faults"]) == ("lru", 1, 5)
    assert (second["policy"], second["frames"], second["faults"]) == ("clock", 7, 3)


def test_only_the_first_steps_are_reported(native):
    assert [event["event"] for event in native("set steps=2\n" + REPLAY)] == [
        "step", "step", "result", "done"]


@pytest.mark.parametrize("words, faults", [([], 0), ([99_999 << 1 | 1, 0, 2, 99_999 << 1], 3)])
def test_every_policy_at_the_limits(native, words, faults):
    jobs = "".join(f"set policy={name} frames=131072 check=on\n{REPLAY}"
                   for name in catalog.policies())
    results = native(jobs, words)[:-1]
    assert [result["faults"] for result in results] == [faults] * len(catalog.policies())


@pytest.mark.parametrize("setting", [
    "latency=5", "prepage=1", "free_low=2", "scope=local", "allocation=equal", "load_control=on",
    "sample_ms=5", "record=on", "fail_disk=1", "fail_alloc=1", "jitter=1", "handspread=2"])
def test_a_setting_that_needs_a_kernel_is_refused_by_name(native, setting):
    [error] = native(f"set {setting}\n" + REPLAY, status=2)
    assert error["event"] == "error" and f"cannot honour {setting}" in error["text"]


@pytest.mark.parametrize("jobs, words, complaint", [
    ("set policy=lur\n" + REPLAY, [0], "no policy 'lur'"),
    ("set frames=0\n" + REPLAY, [0], "frames must be a whole number from 1 to 131072, not '0'"),
    ("start sort\nwait\n", [0], "cannot do 'start sort'"),
    ("start replay -f a\n" + REPLAY, [0], "cannot do 'start replay"),
    ("wait\n", [0], "cannot do 'wait'"),
    ("start replay -f a\n", [0], "no 'wait'"),
    ("set " + "x" * 5000, [0], "longer than"),
    (REPLAY, None, "No such file"),
    (REPLAY, b"12345", "not a file of 32-bit references"),
    (REPLAY, [100_000 << 1], "uses page 100000"),
    (REPLAY, [0xFFFFFFFF], "uses page 2147483647"),
], ids=lambda value: str(value)[:20])
def test_bad_input_is_named(native, jobs, words, complaint):
    [error] = native(jobs, words, status=2)
    assert error["event"] == "error" and complaint in error["text"]
