"""The stress program: under every policy, and with the remedies for thrashing in combination."""

import itertools
import random

import guests
import pytest

from pagelab import catalog

SOAK_FAULTS = 10_000_000
SOAK_PARTS = 4


def stress(seed, steps, **settings):
    return guests.experiment(f"stress {seed} {steps}", **{"frames": 8, **settings})


def passing(experiments):
    outcomes = guests.run_passing(experiments, seconds=600)
    for outcome in outcomes:
        assert outcome.output == "stress: data correct\n"
    return [outcome.result for outcome in outcomes]


def combination(seed, steps, policies):
    """A slow disk, random preemption, and whichever remedies the seed picks."""
    choose = random.Random(seed).choice
    frames = choose([8, 12, 20, 32])
    free_low = choose([0, 0, 1, frames // 4])
    experiment = stress(
        seed, steps, frames=frames, check="on", policy=choose(policies), jitter=seed,
        latency=choose([100, 1000, 8000]), scope=choose(["global", "local"]),
        allocation=choose(["none", "none", *catalog.settings()["allocation"]["choices"]]),
        min_frames=choose([2, 8]), load_control=choose(["off", "on"]), turn_ms=choose([20, 1000]),
        tau=choose([2, 100]), free_low=free_low, handspread=choose([0, 3]) if free_low else 0,
        prepage=choose([0, 0, 1, 7]), swap_reserve=choose(["off", "on"]))
    # Jitter's timer wakes an idle QEMU a thousand times a second, which is slow over long waits.
    return experiment.changed(skip_idle="on" if experiment.setting("latency") > 1000 else "off")


def untracked_policies():
    return [name for name in guests.policies_without_future() if not guests.tracks(name)]


def test_on_linux(tmp_path):
    for seed in range(1, 4):
        run = guests.run_on_linux(f"stress {seed} 10000", tmp_path)
        assert (run.returncode, run.stdout, run.stderr) == (0, "stress: data correct\n", "")
    assert not list(tmp_path.iterdir())


def test_under_policies_on_hardware_bits():
    for result in passing([stress(seed, 200, policy=policy, check="on")
                           for seed, policy in enumerate(untracked_policies())]):
        assert result["swap_ins"] and result["cow_copies"] and len(result["processes"]) > 1


def test_under_policies_that_track():
    policies = filter(guests.tracks, guests.policies_without_future())
    for result in passing([stress(seed, 60, policy=policy, check="on")
                           for seed, policy in enumerate(policies)]):
        assert result["swap_ins"] and result["tracking_traps"]


def test_with_latency_and_remedies():
    policies = ["clock", "wsclock"] * 4 + untracked_policies()
    results = passing([combination(seed, 250, policies) for seed in range(1, 17)])
    for counter in ("reclaims", "cleaned", "prepage_used", "suspensions"):
        assert sum(result[counter] for result in results) > 0, f"no run had any {counter}"
    assert max(result["disk"]["max_queue"] for result in results) > 1


def test_processes_finish_though_a_turn_is_shorter_than_swapping_in():
    outcomes = guests.run_passing([
        guests.experiment(*["thrash 24 50 300"] * 3, frames=32, load_control="on", turn_ms=turn_ms,
                          latency=latency, skip_idle="on")
        for turn_ms, latency in [(10, 8000), (20, 20_000), (1000, 1_000_000)]])
    assert all(outcome.result["suspensions"] for outcome in outcomes)


@pytest.mark.soak
@pytest.mark.parametrize("first", range(1000, 1400, 100))
def test_many_combinations(first):
    experiments = [combination(seed, 1000, guests.policies_without_future())
                   for seed in range(first, first + 100)]
    passing([one._replace(programs=stress(one.setting("jitter"), 100).programs)
             if guests.tracks(one.setting("policy")) else one for one in experiments])


@pytest.mark.soak
def test_random_calls_under_many_combinations():
    programs = guests.experiment("random_calls system_calls instructions").programs
    guests.run_passing([
        combination(seed, 0, [*untracked_policies(), "lru"])._replace(programs=programs).changed(
            frames=20 + seed, swap=2, swap_reserve="off", skip_idle="on") for seed in range(40)])


@pytest.mark.soak
@pytest.mark.parametrize("part", range(SOAK_PARTS))
def test_ten_million_faults(part):
    faults, seeds = 0, itertools.count(part * 1_000_000)
    while faults < SOAK_FAULTS // SOAK_PARTS:
        faults += sum(result["faults"] for result in passing([
            stress(next(seeds), 500 if guests.tracks(policy) else 10_000, policy=policy)
            for policy in guests.policies_without_future()]))
