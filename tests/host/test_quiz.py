"""Exercises: the same for a seed, worth doing, and answered as the rules that they state demand."""

import hashlib
import json
import re
import shlex
import subprocess

import models
import pytest

from pagelab import engine
from pagelab.commands import quiz
from pagelab.quiz import exercises
from pagelab.quiz.kinds import IN_TURN, KINDS, NAMES

POLICIES = {title: name for name, title in NAMES.items()}


def follow(words, policy, frames, **settings):
    """The steps of a student who does the exercise by hand."""
    references = [(word.rstrip("w"), word.endswith("w")) for word in words]
    model = models.TEXTBOOK[policy](references, frames, **settings)
    return [model.step() for _ in references]


def total(steps, key="fault"):
    return sum(getattr(step, key) for step in steps)


def victims(steps):
    return [step.victims[0] for step in steps if step.victims[0]]


def by_hand(kind, text):
    """The answers, from nothing but the exercise's text."""
    def number(pattern):
        return int(re.search(pattern, text)[1])

    if kind == "sizes":
        bits, entry = number(r"(\d+) bits"), number(r"takes (\d)")
        page = number(r"pages of (\d+)") * (1024 if "KiB" in text else 1)
        offset, left, indices = len(f"{page:b}") - 1, 2**bits // page, []
        while left > 1:
            indices.insert(0, len(f"{min(left, page // entry):b}") - 1)
            left //= page // entry
        return [[offset, bits - offset], 2**bits // page * entry, indices,
                page * int(re.search(r"holds ([\d,]+)", text)[1].replace(",", ""))]
    if kind == "access-time":
        memory, tlb, hit, levels, clean, dirty, share, more = map(int, re.findall(r"\d+", text))
        access = tlb + memory + (1 - hit / 100) * levels * memory
        fault = clean + (dirty - clean) * share / 100
        return pytest.approx([access, fault, access * more / 100 / (fault * 1e6 - access)],
                             rel=1e-9, abs=0)

    words = text.split("\n\n")[1].split()
    if kind == "state":
        rows = sorted(zip(*[map(int, words[5:])] * 5), key=lambda row: row[1])
        [lowest] = [row for row in rows if row[3:] == min(other[3:] for other in rows)]
        return [str(row[0]) for row in (rows[0], min(rows, key=lambda row: row[2]), lowest,
                                        next(row for row in rows if not row[3]))]
    if kind == "working-set":
        window = number(r"last (\d+)")
        sets = [{*words[max(time - window, 0):time]} for time in range(len(words) + 1)]
        return [sum(page not in before for page, before in zip(words, sets)),
                sorted(sets[number(r"after time (\d+)")]), sum(map(len, sets)) / len(words)]
    frames = 3 if kind in ("belady", "stack") else number(r"(\d+) frames")
    if kind in ("table", "addresses"):
        policy = POLICIES[re.search(r"[Uu]nder (\w+),", text)[1]]
    if kind == "table":
        steps = follow(words, policy, frames)
        assert total(steps) >= len(set(words)) + 2
        return [total(steps), victims(steps), steps[-1].frames]
    if kind == "compare":
        runs = {policy: follow(words, policy, frames) for policy in ("fifo", "lru", "opt")}
        assert len({total(steps) for steps in runs.values()}) == 3
        same = [a.victims == b.victims for a, b in zip(runs["fifo"], runs["lru"])]
        return [{policy: total(steps) for policy, steps in runs.items()}, same.index(False) + 1]
    if kind == "belady":
        small, large = follow(words, "fifo", 3), follow(words, "fifo", 4)
        assert total(large) > total(small)
        lost = [{*a.frames} - {*b.frames} for a, b in zip(small, large)]
        time, [page] = next((time, pages) for time, pages in enumerate(lost, 1) if pages)
        return [[total(small), total(large)], {"time": time, "page": page},
                [total(follow(words, "lru", size)) for size in (3, 4)]]
    if kind == "dirty":
        runs = {policy: follow(words, policy, frames) for policy in ("clock", "enhanced-clock")}
        faults, writes = ({policy: total(steps, key) for policy, steps in runs.items()}
                          for key in ("fault", "writeback"))
        assert writes["clock"] > writes["enhanced-clock"]
        return [faults, writes,
                {name: (faults[name] + writes[name]) * number(r"(\d+) ms") for name in runs}]
    if kind == "aging":
        tick, pages = words.index("|"), [word for word in words if word != "|"]
        steps, counters = follow(pages, "aging", frames, tick=tick), {}
        for page in steps[-1].frames:
            loaded = max(t for t, step in enumerate(steps) if step.fault and pages[t] == page)
            used = [page in pages[max(t, loaded):t + tick] for t in range(0, len(pages), tick)]
            counters[page] = "".join("01"[bit] for bit in used[::-1]).ljust(8, "0")[:8]
        return [total(steps), victims(steps), counters]
    if kind == "addresses":
        size = number(r"pages of (\d+) bytes")
        pages = [str(int(word, 16) // size) for word in words]
        steps = follow(pages, policy, frames)
        return [pages, total(steps),
                steps[-1].frames.index(pages[-1]) * size + int(words[-1], 16) % size]
    if kind == "stack":
        curve = [total(follow(words, "lru", size)) for size in range(1, len(set(words)) + 1)]
        return [models.lru_distances([(word, False) for word in words]), curve,
                1 + sum(faults > len(words) / 2 for faults in curve)]
    rows, columns, size = number(r"a\[(\d+)\]"), number(r"\]\[(\d+)\]"), number(r"page has (\d+)")
    across = [str((i * columns + j) * 4 // size) for i in range(rows) for j in range(columns)]
    down = [across[i * columns + j] for j in range(columns) for i in range(rows)]
    best = total(follow(across, "lru", frames))
    return [best, total(follow(down, "lru", frames)),
            next(n for n in range(1, 99) if total(follow(down, "lru", n)) <= best)]


@pytest.mark.parametrize("seed, kind", enumerate(KINDS))
def test_the_answer_is_the_one_worked_by_hand(pagelab, seed, kind):
    chosen = ["--kind", kind] * (seed >= len(IN_TURN))
    solved = pagelab.json("quiz", "--seed", seed, *chosen, "--answer")
    assert solved["kind"] == kind
    assert {result["engine"] for result in solved["results"]} == (
        set() if kind in ("sizes", "access-time") else {"kernel"})
    assert all(result["traps"] >= result["faults"] > 0 for result in solved["results"])
    text = "\n\n".join([solved["text"], *solved["questions"]])
    assert [answer["value"] for answer in solved["answers"]] == by_hand(solved["kind"], text)


@pytest.mark.soak
@pytest.mark.parametrize("kind", KINDS)
def test_many_seeds(kind):
    texts = set()
    for seed in range(40):
        exercise = quiz.draw(seed, kind)
        text = "\n\n".join([*exercise.setting, *(question.text for question in exercise.questions)])
        solved = exercises.solve(exercise.runs, engine.Options(engine="native"))
        assert [one.answer(solved).value for one in exercise.questions] == by_hand(kind, text)
        texts.add(text)
    assert len(texts) >= (30 if kind in ("matrix", "sizes") else 40)


def test_seeds_that_were_handed_out_keep_their_exercises():
    assert " ".join(quiz.draw(0, "table").runs[0].references) == "9 5 1 4 9 2 4 1 2 5 1 3 1 9 3 1 4"
    drawn = [[[*run.references, run.policy, run.frames] for run in quiz.draw(41, kind).runs]
             for kind in list(KINDS)[:8]]
    assert [quiz.usual_kind(seed) for seed in (8, 41, 1007)] == ["table", "compare", "matrix"]
    assert hashlib.sha256(json.dumps(drawn).encode()).hexdigest()[:16] == "75894d8a60963dfa"


def test_a_fresh_exercise_holds_no_answer_and_says_how_to_get_it(pagelab):
    sheet = pagelab("quiz", "--kind", "table", env={"PAGELAB_QEMU_ARGS": "-no-such-option"})
    words = shlex.split(sheet.stderr.split("For the solution: pagelab")[1])
    key = pagelab(*words).stdout
    assert "Answers" not in sheet.stdout and key.startswith(sheet.stdout + "\nAnswers\n")

    command = re.search(r"^  pagelab (replay .*)", key, re.MULTILINE)[1]
    table = pagelab(*command.split()).stdout.split("\n\n")[0]
    assert table.startswith("time") and table in key and "Fault 1, at time 1" in key
    assert set(pagelab.json("quiz", "--seed", 7)) == {"schema", "seed", "kind", "text", "questions"}


def test_the_command_for_a_table_runs_as_it_is_printed(pagelab):
    result = pagelab.json("quiz", "--kind", "state", "--seed", 1, "--answer")["results"][0]
    line = result["command"].replace("pagelab", '"$0"')
    printed = subprocess.check_output(["sh", "-c", line, pagelab.path], text=True)
    assert f"fifo: page {result['next_victim']} goes next" in printed


@pytest.mark.parametrize("words, complaint", [
    ("--answer", "--answer needs the exercise's --seed"),
    ("--seed 1.5", "--seed must be a whole number"),
    ("--seed 1 --kind easy", "invalid choice: 'easy'"),
])
def test_bad_usage(pagelab, words, complaint):
    assert complaint in pagelab("quiz", *words.split(), status=2).stderr
