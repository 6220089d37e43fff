"""Replays whose frames start full, that have several processes, or that give R bits by the tick."""

import functools
import struct

import pytest

from pagelab import catalog, engine, results
from pagelab.errors import UsageError
from readings import load
from replays import generate

TABLE = "Page Loaded Used R M\n5 40 95 1 0\n6 70 80 0 1\n7 55 90 0 0\n8 30 99 1 1\n"
STEADY = [name for name, policy in catalog.policies().items() if not policy["shrinks"]]
COLUMN = ("page", "fault", "victim", "writeback", "frames", "referenced", "dirty", "hand")


@pytest.fixture
def run(tmp_path):
    """Gives the JSON answer for each policy, or each set of settings."""
    def replay(words, variants, on="kernel", **common):
        references = load(tmp_path, *words)
        variants = [{"policy": one} if isinstance(one, str) else one for one in variants]
        outcomes = engine.run([references.replay({"steps": references.count, "check": "on",
                                                  **common, **one}) for one in variants],
                              engine.Options(on))
        return [results.of_replay(outcome, references, on) for outcome in outcomes]
    return replay


@pytest.fixture
def state(tmp_path):
    def write(text):
        (tmp_path / "table").write_text(text)
        return ["--state", tmp_path / "table"]
    return write


def words_of(references, process=""):
    return [f"{process}{page}{'w' * write}" for page, write in references]


def columns(steps, keys=COLUMN):
    return [[step[key] for key in keys] for step in steps]


@pytest.mark.parametrize("on", ["kernel", "native"])
def test_which_page_goes_next(run, state, on):
    expected = {"nru": "7", "fifo": "8", "lru": "6", "second-chance": "7", "mru": "8", "lifo": "6"}
    answers = run(state(TABLE), expected, on)
    assert {one["policy"]: one["next_victim"] for one in answers} == expected
    assert [one["writebacks"] for one in answers] == [0, 1, 1, 0, 1, 1]
    assert run(state(TABLE), ["fifo"], on, frames=5)[0]["next_victim"] is None
    assert run([*state(TABLE), "--hand", 3], ["clock"], on)[0]["next_victim"] == "6"
    # Page 7 is loaded before page 6, and is 10 or 11 references old.
    assert [run([*state(TABLE), "--now", now], ["working-set"], on, tau=10)[0]["next_victim"]
            for now in (100, 101)] == ["6", "7"]


@pytest.mark.parametrize("text, options", [
    ("Virtual Page Number  Page Frame  Time Loaded  Time Referenced  R Bit  M Bit\n"
     "a 1 60 161 0 1\nb 0 130 160 1 0\n", ""),
    ("Figure 3\n\nframe;page;Load time (ms);Last ref.;Referenced;Modified;why\n"
     "2;a;60;161;no;yes;\n1;b;130;160;yes;no;a b\n", ""),
    ("| Page | Frame | Valid | Loaded | Time of last use | Use bit | Dirty |\n|-|-|-|-|-|-|-|\n"
     "| a | 1 | 1 | 60 | 161 | 0 | 1 |\n| c | - | 0 | | | | |\n"
     "| b | 0 | 1 | 130 | 160 | 1 | 0 |", ""),
    ("Seite Rahmen\na 1 60 161 0 1\nb 0 130 160 1 0\n",
     "--columns page,frame,loaded,used,referenced,dirty"),
])
def test_a_table_in_its_common_spellings(run, state, text, options):
    fifo, lru = run([*state(text), *options.split()], ["fifo", "lru"], "native")
    assert (fifo["next_victim"], lru["next_victim"]) == ("a", "b")
    assert [fifo["initial"][key] for key in ("frames", "referenced", "dirty")] == [
        ["b", "a"], [1, 0], [0, 1]]


def table_after(steps, policy):
    """The state after these steps, as a book would print it."""
    last, rows = steps[-1], ["page frame loaded used R M counter"]
    for frame, (page, note) in enumerate(zip(last["frames"], last["notes"])):
        times = [(step["index"] + 1, step["fault"]) for step in steps if step["page"] == page]
        loaded, used = max(time for time, fault in times if fault), times[-1][0]
        loaded = note[1:] if policy == "second-chance" else loaded
        used = len(steps) - int(note) if policy in ("working-set", "wsclock") else used
        counter = note if policy in ("aging", "nfu", "lfu", "mfu") else 0
        rows.append(f"{page} {frame} {loaded} {used} {last['referenced'][frame]} "
                    f"{last['dirty'][frame]} {counter}")
    return "\n".join(rows)


@pytest.mark.parametrize("policy, settings", [
    *((name, {}) for name in "fifo lifo opt lru lru-counter mru second-chance clock enhanced-clock "
      "nfu aging lfu mfu working-set wsclock".split()),
    ("aging", {"age_on": "replacement", "age_bits": 12}), ("clock", {"load_ref": 0}),
])
def test_a_replay_goes_on_from_its_own_table_as_if_it_had_not_stopped(run, state, policy, settings):
    words, cut = words_of(generate(3, 90, 9)), 42
    go = functools.partial(run, variants=[policy], frames=4, tick=2, tau=3, **settings)
    steps = go(words, on="native")[0]["steps"]
    hand = steps[cut - 1]["hand"] or 0
    rest = go([*state(table_after(steps[:cut], policy)), "--hand", hand, "--now", cut + 1,
               *words[cut:]])[0]
    assert columns(rest["steps"]) == columns(steps[cut:])
    assert rest["faults"] == sum(step["fault"] for step in steps[cut:]) > 5


@pytest.mark.parametrize("load_ref", [0, 1])
def test_initial_pages_are_as_if_just_loaded_and_add_to_no_count(run, load_ref):
    start, words = ["3", "1w", "20"], words_of(generate(5, 40, 7))
    go = functools.partial(run, variants=STEADY, frames=4, tick=1000, load_ref=load_ref)
    wholes = go([*start, *words], on="native")
    for on in ("kernel", "native"):
        for whole, answer in zip(wholes, go(["--initial", " ".join(start), *words], on=on)):
            assert columns(answer["steps"]) == columns(whole["steps"][3:]), answer["policy"]
            assert [answer[key] + 3 for key in ("faults", "cold_faults", "references")] == [
                whole[key] for key in ("faults", "cold_faults", "references")]
            assert not any(answer.get(key) for key in ("leaked_frames", "leaked_blocks"))


def test_the_bits_are_in_the_ptes(pagelab, state):
    """gdb reads the page table as the one fault begins."""
    ptes = [f"*pool.frames[{frame}].page->mappings->pte" for frame in range(4)]
    shown = pagelab("debug", "--batch", "--fault", 1,
                    *(word for pte in ptes for word in ("--ex", f"p/x {pte} & 0x61")),
                    "replay", "--policy", "nru", *state(TABLE)).stdout
    # In order of loading: 8, 5, 7 and 6. 0x20 is the A bit, 0x40 is D, and 1 is present.
    assert [line.split()[-1] for line in shown.splitlines() if line.startswith("$")] == [
        "0x61", "0x21", "0x1", "0x41"]


def mixed(seed):
    """Two strings with the same page numbers, and the two shuffled into each other."""
    first = words_of(generate(seed, 40, 5), "P10:")
    second = words_of(generate(seed + 1, 80, 8), "P9:")
    return first, second, [word for trio in zip(first, second[::2], second[1::2]) for word in trio]


def test_under_global_replacement_processes_only_keep_their_pages_apart(run):
    *_, words = mixed(1)
    apart = [word.replace("P10:", "10").replace("P9:", "") for word in words]
    policies = ["fifo", "clock", "lru", "opt", "aging", "arc", "ws-window"]
    for answer, plain in zip(run(words, policies, frames=5, tau=4),
                             run(apart, policies, "native", frames=5, tau=4)):
        assert columns(answer["steps"], ["fault", "writeback"]) == columns(
            plain["steps"], ["fault", "writeback"])
        assert answer["by_process"] == [
            {"name": name, "references": length, "frames": None,
             "faults": sum(step["fault"] for step in answer["steps"]
                           if step["page"].startswith(f"{name}:"))}
            for name, length in (("P9", 80), ("P10", 40))]


@pytest.mark.parametrize("on", ["kernel", "native"])
def test_with_shares_each_process_runs_as_if_alone(run, on):
    first, second, words = mixed(2)
    policies = [name for name in STEADY if name != "random"]  # which draws a frame of the pool
    go = functools.partial(run, variants=policies, tick=1000, tau=3)
    alone = zip(go(second, on="native", frames=4), go(first, on="native", frames=2))
    for answer, own in zip(go(["--shares", "2:1", *words], on=on, frames=6), alone):
        assert [(one["frames"], one["faults"]) for one in answer["by_process"]] == [
            (one["frames"], one["faults"]) for one in own], answer["policy"]
        assert answer["writebacks"] == sum(one["writebacks"] for one in own)
        assert not any(answer.get(key) for key in ("leaked_frames", "leaked_blocks"))


def test_the_engines_agree_on_shares_with_ticks_and_a_start(run):
    words = ["--shares", "1:1", "--initial", "P9:1w P10:1 P9:2", *mixed(3)[2]]
    for kernel, native in zip(*(run(words, STEADY, on, frames=5, tau=2, tick=3)
                                for on in ("kernel", "native"))):
        assert [kernel[key] for key in ("initial", "steps", "by_process")] == [
            native[key] for key in ("initial", "steps", "by_process")], kernel["policy"]


def test_a_write_may_outlast_its_process(run):
    words = ["--shares", "2:2", *"A:1w A:2 B:1 A:2 A:2 A:2 A:3".split()]
    assert run(words, ["wsclock"], tick=1, tau=1, latency=100_000)[0]["leaked_frames"] == 0


@pytest.mark.parametrize("ratio, frames, expected", [
    ("1:3", 8, [2, 6]), ("1:3", 5, [1, 4]), ("1:100", 3, [1, 2]), ("1:1", 5, [3, 2])])
def test_frames_are_shared_out_to_the_nearest(run, ratio, frames, expected):
    answer, = run(["--shares", ratio, "A:1", "B:1"], ["fifo"], "native", frames=frames)
    assert [one["frames"] for one in answer["by_process"]] == expected


@pytest.mark.parametrize("on", ["kernel", "native"])
def test_rbits(run, on):
    aging, nfu = run(["--format", "rbits", "101", "011", "110"], ["aging", "nfu"], on)
    assert (aging["counters"], aging["faults"]) == (["10100000", "11000000", "01100000"], 0)
    assert [tick["notes"] for tick in nfu["ticks"]] == [list("101"), list("112"), list("222")]
    idle, = run(["--format", "rbits", "00 10 00 00 01 00"], ["aging"], on, steps=0)
    assert (idle["counters"], idle["ticks"][-1]["tick"]) == (["00001000", "01000000"], 6)


@pytest.mark.parametrize("table, words, settings, message", [
    ("page loaded\n1 2\n", "", "policy=lru", "no column for the last use"),
    ("page used\n1 2\n", "", "policy=second-chance", "load time ('loaded') or the R bit"),
    ("page R\n1 1\n", "1", "policy=nru", "the M bit ('M'), which nru needs"),
    ("page counter\n1 300\n", "", "policy=aging", "300 has too many bits"),
    (TABLE, "1", "policy=arc", "--initial starts it"), (TABLE, "", "policy=opt", "give some"),
    (TABLE, "", "frames=3", "4 pages are resident"), (TABLE, "--hand 4", "", "0 to 3"),
    ("", "--format rbits 10", "policy=fifo", "--policy aging"),
    ("", "--format rbits 10", "policy=aging tick=2", "each word is a tick"),
    ("", "--shares 1:1 A:1 B:1", "frames=1", "a frame for each"),
    ("", "--shares 1:1 A:1 B:1", "policy=pff", "no --shares"),
    ("", "--shares 1:2 --initial A:1,A:2 A:1 B:1", "", "more pages than its share"),
])
def test_both_engines_refuse_what_does_not_suit(run, state, table, words, settings, message):
    words = [*(state(table) if table else ()), *words.split()]
    for on in ("kernel", "native"):
        with pytest.raises(UsageError) as refusal:
            run(words, [catalog.parse_settings(settings.split())], on)
        assert message in str(refusal.value) and "failed" not in str(refusal.value)


@pytest.mark.parametrize("table, words, message", [
    ("page R\n1 1\n1 0\n", "", "table:3: page 1 is listed twice"),
    ("page R\n1 2\n", "", "table:2: cannot read '2': expected 0 or 1"),
    ("page R M\n1 1 0\n2 1\n", "", "table:3: '2 1' has 2 fields"),
    ("page,R\n,1\n2,0\n", "", "table:2: cannot read"),
    ("page frame\n1 0\n2 0\n", "", "frame 0 holds two pages"),
    ("page frame\n1 4\n2 6\n", "--hand 5", "not a frame of the table"),
    ("1 2 3\n", "", "expected a heading"), (TABLE, "--now 98", "latest time, 99"),
    (TABLE, "--initial 1", "not both"),
    ("", "--initial 1,1 2", "--initial: page 1 is listed twice"),
    ("", "--initial 1 A:1 B:1", "some have none"), ("", "--hand 1 1", "goes with --state"),
    ("", "--shares 1:1 1", "needs several processes"), ("", "--shares 1:0 A:1 B:1", "with no 0"),
    ("", "--shares 1 B:1 A:1", "has 2 processes: A, B"), ("", "--format rbits 10 1", "has 1 bit"),
    ("", "--format rbits 12", "R bits"), ("", "--format rbits 00", "no R bit"),
])
def test_the_reader_refuses(tmp_path, state, table, words, message):
    with pytest.raises(UsageError) as refusal:
        load(tmp_path, *(state(table) if table else ()), *words.split())
    assert message in str(refusal.value)


def test_a_damaged_scene_is_replayed_or_refused(tmp_path):
    references = load(tmp_path, "--initial", "A:1 B:1", "--shares", "1:1", "A:2", "B:1")
    good, endings = references.path.read_bytes(), set()
    for index in range(8, len(good), 4):
        for value in (2, 0xFFFFFFFF):
            references.path.write_bytes(good[:index] + struct.pack("<I", value) + good[index + 4:])
            try:
                engine.run_one(references.replay({"check": "on"}), engine.Options("native"))
                endings.add("replayed")
            except UsageError as error:
                endings.add("not a file" if "not a file" in str(error) else "unsuited")
    assert endings == {"replayed", "not a file", "unsuited"}


def test_the_commands(pagelab, state, tmp_path):
    said = pagelab("replay", "--policy", "mru", "--initial", "8 9", 1, 2, 1, 2).stdout
    assert "4 faults in 4 references" in said and "frame 1    9  1  2  1  2" in said
    assert "fifo: page 8 goes next (dirty" in pagelab("replay", "--policy", "fifo", "--explain",
                                                      *state(TABLE)).stdout
    said = pagelab("replay", "--policy", "aging", "--format", "rbits", 101, "011", 110).stdout
    assert "page 0  10000000  01000000  10100000" in said

    compared = pagelab("compare", "--csv", *state("page used\n1 9\n2 3\n"))
    assert [line.split(",")[::13] for line in compared.stdout.splitlines()[1:]] == [["lru", "2"]]
    assert "fifo is left out" in compared.stderr
    assert pagelab.json("analyze", "A:1", "B:1", "A:1")["pages"] == 2

    shares = ["--initial", "A:8 B:9", "--shares", "1:1", "A:1", "B:9"]
    for words, text in ((state(TABLE), "page 6 goes next"), (shares, "--shares 1:1")):
        pagelab("report", "--engine=native", "--policy=lru", "-o", tmp_path / "a.html", *words)
        assert text in (tmp_path / "a.html").read_text()
