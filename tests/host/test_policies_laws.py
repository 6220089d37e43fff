"""The laws at the end of docs/policies.md, for every policy, on seeded strings, in the kernel."""

import re

import pytest

from models import lru_distances
from pagelab import catalog
from replays import answer, generate, replay


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.soak)
                             for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(2, 40))
def test_the_laws_of_counts(seed):
    references = generate(100 + seed, 90, 6 + seed % 7)
    distinct = len({page for page, _ in references})
    sizes = sorted({1, 2, 3, 4, distinct - 1, distinct, distinct + 1})
    cases = [(name, size) for name in catalog.policies() for size in sizes]
    runs = replay(references, [{"policy": name, "frames": size, "tau": 6} for name, size in cases])
    faults = {case: run.result["faults"] for case, run in zip(cases, runs)}

    for (name, size), run in zip(cases, runs):
        result = run.result
        assert result["faults"] >= faults["opt", size], (name, size)
        assert result["faults"] >= result["cold_faults"] == distinct, (name, size)
        if not catalog.policy(name)["shrinks"]:
            assert size < distinct or result["faults"] == distinct, (name, size)
            assert result["evictions"] == result["faults"] - min(size, distinct), (name, size)
        assert result["faults"] == result["swap_ins"] + result["zero_fills"], (name, size)
        assert (result["leaked_frames"], result["leaked_slots"]) == (0, 0), (name, size)
    for name in ("lru", "opt"):
        curve = [faults[name, size] for size in sizes]
        assert curve == sorted(curve, reverse=True), name
    distances = lru_distances(references)
    for size in sizes:
        assert faults["lru", size] == distinct + sum((depth or 0) > size for depth in distances)
        assert faults["lru-counter", size] == faults["lru", size]
        assert faults["second-chance", size] == faults["clock", size]


@pytest.mark.parametrize("seed", seeds(1, 12))
def test_the_mechanism_changes_no_answer(seed):
    references = generate(200 + seed, 120, 9)
    plain = [{"policy": name, "frames": size, "tau": 4, "load_ref": (seed + size) % 2}
             for name in catalog.policies() for size in (1, 4)]
    plain.append({"policy": "enhanced-clock", "frames": 4, "sweep": "stepwise"})
    changes = [{}, {"track": "on"}, {"check": "on"}, {"latency": 200}]
    runs = replay(references, [{**settings, **change} for change in changes for settings in plain])
    through_grub = replay(references, plain, boot="grub")

    for index, settings in enumerate(plain):
        usual, tracked, checked, slow = map(answer, runs[index::len(plain)])
        assert usual == tracked == checked == answer(through_grub[index]), settings
        if settings["policy"] != "wsclock":  # which starts writes of its own
            assert usual == slow, settings


def test_a_sweep_with_every_bit_set_ends():
    references = [(page, 1) for last in range(4, 12) for page in [*range(last - 4, last)] * 2]
    settings = [{"policy": name, "frames": 4, "tick": 1000} for name in catalog.policies()]
    for run in replay(references, settings):
        assert run.result["references"] == len(references)
        assert run.result["writebacks"] >= run.result["evictions"] >= 7, run.result["policy"]


def test_history_fills_up_to_its_bound_and_no_further():
    """The counts that the state shows, and the bound that docs/policies.md gives for 20 frames."""
    bounds = {"2q": ("A1out", 10), "arc": ("B[12]", 20), "car": ("B[12]", 20),
              "lirs": ("history", 40), "clock-pro": ("history", 20), "s3-fifo": ("ghost", 18)}
    references = generate(0, 300, 50) + [(page, 0) for page in range(50, 150)]
    runs = replay(references, [{"policy": name, "frames": 20} for name in bounds], steps=True,
                  engine="native")
    for (name, (key, bound)), run in zip(bounds.items(), runs):
        lengths = [sum(map(int, re.findall(key + r"=(\d+)", step["state"]))) for step in run.steps]
        assert max(lengths) == bound, name
