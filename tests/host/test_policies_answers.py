"""The answers that textbooks publish, and the working that is shown with them, in the kernel."""

import pytest

from replays import B, S, parse, replay, victims

ON_S = {"fifo": 15, "opt": 9, "lru": 12, "lru-counter": 12, "clock": 14, "second-chance": 14,
        "lfu": 13, "mfu": 15, "mru": 16, "enhanced-clock": 14, "nfu": 10, "aging": 10}

either_boot = pytest.mark.parametrize(
    "boot", ["direct", pytest.param("grub", marks=pytest.mark.soak)])


def faults(text, frames, policies, **options):
    runs = replay(parse(text), [{"policy": name, "frames": frames} for name in policies], **options)
    return {run.result["policy"]: run.result["faults"] for run in runs}


@pytest.mark.parametrize("boot", ["direct", "grub"])
def test_the_classic_string(boot):
    assert faults(S, 3, ON_S, boot=boot) == ON_S


@either_boot
def test_random_follows_its_seed(boot):
    settings = [{"policy": "random", "frames": 3, "seed": seed} for seed in (1, 2, 1)]
    first, other, again = map(victims, replay(parse(S), settings, steps=True, boot=boot))
    assert first == again != other
    assert first == victims(replay(parse(S), settings[:1], steps=True, engine="native")[0])


@either_boot
def test_other_conventions(boot):
    cases = [({"policy": "clock", "load_ref": 0}, 11), ({"policy": "lfu", "tie": "lru"}, 11),
             ({"policy": "mfu", "tie": "lru"}, 12), ({"policy": "aging", "tick": 1}, 12),
             ({"policy": "mfu", "keep_counts": 1}, 14)]
    runs = replay(parse(S), [{"frames": 3, **settings} for settings, _ in cases], boot=boot)
    assert [run.result["faults"] for run in runs] == [expected for _, expected in cases]


@either_boot
def test_beladys_anomaly(boot):
    settings = [{"policy": name, "frames": size} for name in ("fifo", "clock") for size in (3, 4)]
    assert [run.result["faults"] for run in replay(parse(B), settings, boot=boot)] == [9, 10, 9, 10]


@either_boot
def test_a_loop_one_page_too_long(boot):
    expected = {"fifo": 12, "lru": 12, "mru": 6}
    assert faults("1 2 3 4 " * 3, 3, expected, boot=boot) == expected


@either_boot
def test_clock_and_its_hand(boot):
    [run] = replay(parse("1 3 6 1 7 3 4 6 7 2"), [{"policy": "clock", "frames": 3}], steps=True,
                   boot=boot)
    assert (run.result["faults"], victims(run)) == (7, [1, 6, 3, 4])
    assert [step["hand"] for step in run.steps] == [0, 0, 0, 0, 1, 1, 0, 2, 2, 0]
    assert run.steps[4]["referenced"] == [1, 0, 0]


@either_boot
def test_write_backs(boot):
    settings = [{"policy": name, "frames": 3} for name in ("enhanced-clock", "opt")]
    clock, opt = replay(parse("0w 1 2w 3 0 4w 1 2 5 0w 3 2w 4 1w 5 0"), settings, steps=True,
                        boot=boot)
    assert (clock.result["faults"], clock.result["writebacks"]) == (15, 5)
    assert victims(clock) == [1, 2, 3, 4, 0, 1, 2, 5, 3, 2, 0, 4]
    assert (opt.result["faults"], opt.result["writebacks"]) == (11, 4)


def test_an_aging_counter():
    [run] = replay(parse("0 0 1 0"), [{"policy": "aging", "frames": 2, "tick": 1}], steps=True)
    assert [step["notes"][0] for step in run.steps] == [
        "10000000", "11000000", "01100000", "10110000"]


@either_boot
def test_lrus_stack_shows_the_distances(boot):
    [run] = replay(parse(S), [{"policy": "lru", "frames": 6}], steps=True, boot=boot)
    depths = [{}] + [dict(zip(step["frames"], step["notes"])) for step in run.steps]
    distances = [before.get(step["page"], "∞") for before, step in zip(depths, run.steps)]
    assert " ".join(distances) == "∞ ∞ ∞ ∞ 3 ∞ 2 ∞ 4 4 4 2 3 5 2 4 3 6 3 3"


# At the 6th reference of S, page 3 faults after 7 0 1 2 0: the victim, the notes, and why.
SIXTH = {
    "fifo": (0, "#2 #3 #1", "it was loaded earliest"),
    "opt": (1, "9 7 10", "its next use, at reference 14, is the furthest away"),
    "lru": (1, "3 2 1", "it was used least recently, at depth 3 in the stack"),
    "lru-counter": (1, "4 5 6", "its last use, at time 3, is the earliest"),
    "clock": (1, "  ", "the hand cleared R on 1 page and then found it with R clear"),
    "lfu": (1, "1 2 1", "it was loaded earliest of the 2 pages with the lowest count, 1"),
    "mfu": (0, "1 1 1", "its count, 2, is the highest"),
    "nfu": (1, "1 2 1",
            "its count + R, 1 + 0, is the lowest; there is a tie, and it was loaded earliest"),
    "aging": (1, "10000000 11000000 10000000", "its (R, counter), (0, 10000000), is the lowest"),
    "working-set": (1, "0 0 0",
                    "no age is above tau = 100, and it is the oldest with R clear, at age 3"),
}


@either_boot
def test_victims_and_working_on_the_classic_string(boot):
    runs = replay(parse(S), [{"policy": name, "frames": 3} for name in SIXTH], steps=True,
                  boot=boot)
    on_s = dict(zip(SIXTH, runs))
    assert victims(on_s["lru"]) == [7, 1, 2, 3, 0, 4, 0, 3, 2]
    assert victims(on_s["opt"]) == [7, 1, 0, 4, 3, 2]
    assert on_s["fifo"].result["evictions"] == 12
    sixth = {name: run.steps[5] for name, run in on_s.items()}
    assert {name: (step["victim"], " ".join(step["notes"]), step["reason"])
            for name, step in sixth.items()} == SIXTH


@pytest.mark.parametrize("side", [32, pytest.param(1024, marks=pytest.mark.soak)])
def test_a_matrix_by_rows_and_by_columns(side):
    """A row is a page, as when 1024 integers of 4 bytes fill one."""
    settings = [{"policy": "lru", "frames": side - 1}]
    [by_rows] = replay([(row, 1) for row in range(side) for _ in range(side)], settings)
    [by_columns] = replay([(row, 1) for _ in range(side) for row in range(side)], settings)
    assert (by_rows.result["faults"], by_columns.result["faults"]) == (side, side * side)


@pytest.mark.parametrize("policy", ["opt", "nfu", "working-set"])
def test_a_reason_tells_of_a_tie(policy):
    """Ties are where answer keys differ. Pages 0 and 1 are equal in the first string only."""
    settings = [{"policy": policy, "frames": 2, "tick": 2}]
    for text, victim, tied in [("0 1 2", 0, True), ("0 1 0 0 2 0", 1, False)]:
        [run] = replay(parse(text), settings, steps=True)
        [step] = [step for step in run.steps if step["victim"] is not None]
        assert (step["victim"], "there is a tie" in step["reason"]) == (victim, tied)


# At the 8th reference of S with 4 frames, page 4 faults after 7 0 1 2 0 3 0.
EIGHTH = {
    "2q": (0, "in#3 in#4 in#1 in#2",
           "it is the oldest in A1in; A1in holds 4, which is above its share of 1"),
    "arc": (1, "T1#2 T2#1 T1#3 T1#1",
            "it is the least recent in T1, and T1 holds 3 for a target of 0"),
    "lirs": (3, "LIR#1 LIR#3 LIR#2 HIR#1", "it is the only resident HIR page"),
    "car": (1, "T1#2 T2#1 T1#3 T1#1",
            "it came to the front of T1 with R clear, and T1 holds 3 for a target of 0"),
    "clock-pro": (3, "hot#1 hot#2 hot#3 test#1",
                  "the cold hand found it with R clear, still on test"),
    "sieve": (1, "#3 #1 #4 #2", "the hand passed 1 page and found it with R clear"),
    "s3-fifo": (1, "S#2:0 M#1:0 S#3:0 S#1:0",
                "it came to the front of the small queue with 0 hits, and needed 2"),
    "two-list": (1, "I#2 A#1 I#3 I#1+", "it came to the front of the inactive list with R clear"),
}


def test_the_working_of_the_later_policies():
    runs = replay(parse(S)[:8], [{"policy": name, "frames": 4} for name in EIGHTH], steps=True)
    eighth = {name: run.steps[-1] for name, run in zip(EIGHTH, runs)}
    assert {name: (step["victim"], " ".join(step["notes"]), step["reason"])
            for name, step in eighth.items()} == EIGHTH
