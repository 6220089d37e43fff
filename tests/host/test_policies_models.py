"""The kernel, the native engine and the models of models.py, held equal victim by victim."""

import random

import pytest

from models import TEXTBOOK
from models_modern import MODERN
from pagelab import catalog
from replays import answer, generate, replay

MODELS = {**TEXTBOOK, **MODERN}
CONVENTIONS = {"load_ref": [0, 1], "tick": [0, 1, 2, 7], "tau": [0, 2, 5, 12, 100],
               "tie": ["fifo", "lru"], "keep_counts": [0, 1], "decay": [0, 1, 3],
               "seed": [1, 2, 4294967295], "max_writes": [1, 4], "hand": ["after", "stays"],
               "sweep": ["rounds", "stepwise"], "age_on": ["tick", "replacement"],
               "age_bits": [8, 8, 1, 3, 32], "fallback": ["clean", "oldest"]}


def vary(seed, policies, sizes):
    """Each policy at each size, with all conventions drawn at random, obeyed or not."""
    chance = random.Random(seed)
    return [{"policy": name, "frames": size,
             **{key: chance.choice(values) for key, values in CONVENTIONS.items()}}
            for name in policies for size in sizes]


def assert_follows_model(references, settings, run):
    model = MODELS[settings["policy"]](references, **settings)
    assert len(run.steps) == len(references)
    for step in run.steps:
        expected = model.step(step["victim"])
        where = (settings, step)
        assert step["victim"] in expected.victims, where
        assert (step["fault"], step["writeback"], step["frames"]) == (
            expected.fault, expected.writeback, expected.frames), where
        assert step["dirty"] == [model.m.get(page, 0) for page in expected.frames], where
        if settings["policy"] in TEXTBOOK:
            assert step["referenced"] == [model.r.get(page, 0) for page in expected.frames], where
    assert (run.result["faults"], run.result["writebacks"]) == (model.faults, model.writebacks)


def soak(seeds):
    return [pytest.param(seed, marks=pytest.mark.soak) for seed in seeds]


@pytest.mark.parametrize("seed", [0, 1, *soak(range(2, 30))])
def test_the_kernel_agrees_with_the_models_and_the_native_engine(seed):
    references = generate(seed, 60, 7 + seed % 5)
    settings_list = vary(seed, catalog.policies(), (1, 2, 3 + seed % 2, 5 + seed % 4))
    in_kernel = replay(references, settings_list, steps=True)
    natively = replay(references, settings_list, steps=True, engine="native")
    for settings, run, native in zip(settings_list, in_kernel, natively):
        if settings["policy"] in MODELS:
            assert_follows_model(references, settings, run)
        for step, native_step in zip(run.steps, native.steps):
            assert step == native_step, settings
        assert (len(run.steps), answer(run)) == (len(native.steps), answer(native)), settings


@pytest.mark.parametrize("seed", [0, *soak(range(1, 10))])
def test_the_engines_agree_on_long_strings_without_steps(seed):
    """Steps stop the kernel after each reference, which could hide a fault in its usual path."""
    references = generate(seed, 1500, 40)
    settings_list = vary(seed, catalog.policies(), (1, 2, 21))
    in_kernel = replay(references, settings_list)
    natively = replay(references, settings_list, engine="native")
    for settings, run, native in zip(settings_list, in_kernel, natively):
        assert answer(run) == answer(native), settings


@pytest.mark.parametrize("some, numbers", [
    ({}, range(1, 30)), ({"trace_every": 7}, range(1, 30, 7)), ({"trace_limit": 5}, range(1, 6)),
    ({"trace_every": 4, "trace_limit": 9, "steps": 3}, [1, 5, 9])], ids=str)
def test_the_engines_trace_the_same_faults(some, numbers):
    references = [(page % 7, int(page % 3 == 0)) for page in range(29) for _ in range(2)]
    settings_list = [{"policy": name, "frames": 3, "trace": "on", **some}
                     for name in ("fifo", "lru", "clock")]
    natively = replay(references, settings_list, engine="native")
    for run, native in zip(replay(references, settings_list), natively):
        assert [fault["number"] for fault in run.faults] == list(numbers)
        assert native.faults == [{**fault, "address": fault["address"] & ~0xFFF}
                                 for fault in run.faults]


@pytest.mark.parametrize("seed", [0, *soak(range(1, 20))])
def test_the_native_engine_agrees_with_the_models_on_long_strings(seed):
    """Long enough to fill each history, and with frames enough for each queue to have a share."""
    references = generate(seed, 500, 30)
    settings_list = vary(seed, MODELS, (3, 8, 20))
    runs = replay(references, settings_list, steps=True, engine="native")
    for settings, run in zip(settings_list, runs):
        assert_follows_model(references, settings, run)


def test_a_policy_obeys_just_the_conventions_that_it_names():
    """A result lists the conventions that produced it, and takes them from the policy."""
    references = generate(0, 2000, 14)
    base = {"frames": 6, "tick": 9, "tau": 12, "decay": 2}
    changes = {"load_ref": 0, "tick": 30, "tau": 2, "tie": "lru", "keep_counts": 1, "decay": 0,
               "seed": 2, "hand": "stays", "sweep": "stepwise", "age_on": "replacement",
               "age_bits": 1, "fallback": "oldest"}
    variants = [{}, *({key: value} for key, value in changes.items())]
    runs = iter(replay(references, [{"policy": name, **base, **variant}
                                    for name in catalog.policies() for variant in variants],
                       engine="native"))
    for name, policy in catalog.policies().items():
        usual = answer(next(runs))
        matter = {key for key in changes if answer(next(runs)) != usual}
        assert matter <= set(policy["conventions"]), name
        if name in MODELS:
            assert matter == set(policy["conventions"]) - {"max_writes"}, name
