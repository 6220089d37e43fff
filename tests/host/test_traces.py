"""Real traces from courses and papers, against answers that were reached elsewhere."""

import pytest

soak = pytest.mark.soak

# Faults, or faults and write-backs.
ROWS = [
    ("bzip.trace.gz", 64, {"clock": (1318, 443)}),
    pytest.param("bzip.trace.gz", 64, {"lru": (1264, 420), "fifo": (1467, 514), "opt": (821, 284)},
                 marks=soak),
    pytest.param("gcc.trace.gz", 16, {"lru": (116604, 14749), "clock": (121682, 16376)},
                 marks=soak),
    pytest.param("gcc.trace.gz", 64, {"lru": (59089, 8863), "clock": (61640, 9346),
                                      "fifo": (70315, 12053), "opt": (38050, 5741)}, marks=soak),
    ("multi1.trc", 500, {"fifo": 9401, "lru": 8483, "clock": 8660, "opt": 6536}),
    ("cs.trc", 1000, {"lru": 6657}),
    ("gli.trc", 1000, {"lru": 5341}),
    ("addresses.txt", 128, {"fifo": 538, "lru": 539}),
    ("simpleloop.ref", 50, {"fifo": 2977, "lru": 2786, "opt": 2680}),
    ("csapp-trans.trace", 2, {"lru": (68, 50)}),
    ("adelaide-photoshop.txt", 8, {"lru": (332, 219)}),
    ("ucsd-gcc-100k.trace.gz", 16, {"lru": (1045, 484)}),
]


def results(pagelab, path, frames, policies, *options):
    size = ["--page-size", 256] if path.name == "addresses.txt" else []
    table = pagelab.json("compare", "--policy", ",".join(policies), "--frames", frames, "-f", path,
                         *size, *options)
    return {result["policy"]: result for result in table["results"]}


@pytest.mark.parametrize("name, frames, answers", ROWS,
                         ids=lambda value: ",".join(value) if isinstance(value, dict) else None)
def test_known_answers(pagelab, course_traces, name, frames, answers):
    found = results(pagelab, course_traces / name, frames, answers)
    for policy, expected in answers.items():
        counts = found[policy]["faults"], found[policy]["writebacks"]
        assert (counts if isinstance(expected, tuple) else counts[0]) == expected, policy
        assert found[policy]["own_traps"] >= found[policy]["faults"]


def test_the_later_policies_agree_with_libcachesim(pagelab, course_traces):
    theirs = {"arc": 8025, "sieve": 8044, "s3-fifo": 8104, "2q": 8253, "lirs": 6992}
    found = results(pagelab, course_traces / "multi1.trc", 500, theirs)
    ours = {policy: found[policy]["faults"] for policy in theirs}
    assert ours.pop("lirs") == pytest.approx(theirs.pop("lirs"), rel=0.002)
    assert ours == theirs


def test_the_clock_versions_come_close_to_their_originals(pagelab, course_traces):
    found = results(pagelab, course_traces / "multi1.trc", 500, ["car", "clock-pro"])
    assert found["car"]["faults"] == pytest.approx(8025, rel=0.01)
    assert found["clock-pro"]["faults"] == pytest.approx(6992, rel=0.01)


@soak
def test_the_engines_agree_on_a_real_trace_under_every_policy(pagelab, course_traces):
    path = course_traces / "ucsd-gcc-100k.trace.gz"
    kernel, native = (
        {policy: (result["faults"], result["writebacks"], result["swap_ins"]) for policy, result
         in results(pagelab, path, 16, ["all"], "--engine", engine).items()}
        for engine in ("kernel", "native"))
    assert kernel == native
