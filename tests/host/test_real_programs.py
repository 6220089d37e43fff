"""Debian's busybox, Lua and SQLite in 64 frames, against the same files on Linux."""

import gzip
import hashlib
import random
import shlex
import sqlite3
from pathlib import Path

import guests
import linux_guest
import pytest

from pagelab import main, paths
from pagelab.errors import PagelabError
from pagelab.experiment import STDIN, Experiment
from pagelab.input import libraries, programs

PACKAGES = {"busybox": "busybox-static", "lua5.4": "lua5.4", "sqlite3": "sqlite3"}

_dice = random.Random(1)
_words = ["".join(_dice.choices("abcdefghij", k=_dice.randint(2, 8))) for _ in range(400)]
ROWS = [(_dice.choice(_words), _dice.randrange(10_000)) for _ in range(2000)]
FEW_ROWS = 60
TEXT = "".join(f"{word} {number}\n" for word, number in ROWS).encode()

SHELL = ("cat > /tmp/in; n=$(wc -l < /tmp/in); echo $((n * 2)) $(echo $(head -1 /tmp/in) | rev); "
         "cut -d' ' -f1 /tmp/in | sort | uniq -c | sort -rn | head -3; yes | head -2; "
         "mkdir -p a/b && gzip < /tmp/in > a/b/z && mv a c && zcat c/b/z | md5sum; find c; "
         "tar cf - c | tar tf -; rm -r c /tmp/in; seq 3 | while read x; do echo $x; done; "
         "(exit 3); echo $?; trap 'echo caught' USR1; kill -USR1 $$; nothing 2> /dev/null; exit")
LUA = ("local t = {} for line in io.lines() do t[#t + 1] = line:upper() end table.sort(t) "
       "print(#t, t[1], t[#t], ('%.6f'):format(math.sin(#t)), pcall(error, 'x')) "
       "print(coroutine.wrap(function() coroutine.yield(#table.concat(t)) end)())")
SQL = ("create table t(word, number integer);", ".separator ' '", ".import /dev/stdin t",
       "create index i on t(word); begin; delete from t; rollback; update t set number = -number;",
       "select word, count(*), sum(number) from t group by 1 order by 2 desc, 1 limit 5;",
       "pragma integrity_check;")
COMMANDS = {
    "sort": ["busybox", "sort"],
    "awk": ["busybox", "awk", "{ s[$1] += $2 } END { for (w in s) print w, s[w] / 7 }"],
    "gzip": ["busybox", "gzip"],
    "sh": ["busybox", "sh", "-c", SHELL],
    "lua": ["lua5.4", "-e", LUA],
    "sqlite": ["sqlite3", "words.db", *SQL],
}


def input_of(name):
    """SQLite thrashes in 64 frames, with hundreds of faults a row."""
    return b"".join(TEXT.splitlines(keepends=True)[:FEW_ROWS]) if name == "sqlite" else TEXT


def missing():
    return [package for name, package in PACKAGES.items()
            if not libraries.find_program(name, paths.packages())]


def on_pagelab(names, folder, **settings):
    for name in names:
        (folder / name).write_bytes(input_of(name))
    outcomes = guests.run([
        Experiment({"frames": 64, **settings}, programs.find([COMMANDS[name]], Path()),
                   {f"{STDIN}-{number}": folder / name}, save=True,
                   environment=programs.LINUX_ENVIRONMENT)
        for number, name in enumerate(names)], seconds=600)
    return dict(zip(names, outcomes))


def test_they_give_the_right_answers(tmp_path):
    if missing():
        pytest.skip(f"needs `pagelab fetch {' '.join(missing())}`")
    got = on_pagelab(["sort", "gzip", "sh", "sqlite"], tmp_path)
    assert got["sort"].written == b"".join(sorted(TEXT.splitlines(keepends=True)))
    assert gzip.decompress(got["gzip"].written) == TEXT
    assert f"{hashlib.md5(TEXT).hexdigest()}  -\n" in got["sh"].output
    assert got["sh"].output.endswith("1\n2\n3\n3\ncaught\n")
    [database] = got["sqlite"].files
    (tmp_path / "words.db").write_bytes(database["data"])
    rows = sqlite3.connect(tmp_path / "words.db").execute("select word, -number from t")
    assert rows.fetchall() == ROWS[:FEW_ROWS]


@pytest.fixture
def fetched():
    try:
        if missing():
            main.dispatch(["fetch", *missing()])
    except PagelabError as error:
        pytest.skip(str(error))


@pytest.mark.soak
def test_they_give_what_they_give_on_linux(fetched, tmp_path):
    ours = on_pagelab(list(COMMANDS), tmp_path)
    files = {f"/input/{name}": tmp_path / name for name in COMMANDS}
    for program in programs.find([[name] for name in PACKAGES], Path()):
        files |= {f"/bin/{program.name}": program.path, **program.libraries}
    # Only text survives Linux's console, so the bytes come as their hash.
    answers = linux_guest.run([
        ["/bin/busybox", "sh", "-c",
         "ln -sf /proc/self/fd/0 /dev/stdin; "
         f"HOME=/ /bin/{shlex.join(words)} < /input/{name} > /out 2>&1; "
         "echo $?; cat /out *.db 2> /dev/null | sha256sum; head -c 2000 /out | strings"]
        for name, words in COMMANDS.items()], files, tmp_path)
    for (name, outcome), (_, answer) in zip(ours.items(), answers):
        written = outcome.written + b"".join(file["data"] for file in outcome.files)
        assert outcome.written and not outcome.messages, name
        assert answer.split()[:2] == [str(outcome.result["exit_status"]),
                                      hashlib.sha256(written).hexdigest()], \
            f"{name}\n{answer}\n{outcome.output[:2000]}"


@pytest.mark.soak
def test_they_give_the_same_under_audit_preemption_and_a_slow_disk(fetched, tmp_path):
    usual = on_pagelab(list(COMMANDS), tmp_path)
    harried = on_pagelab(list(COMMANDS), tmp_path, check="on", jitter=3, latency=100, frames=128)
    assert {name: one.written for name, one in harried.items()} == \
        {name: one.written for name, one in usual.items()}


@pytest.mark.soak
def test_processes_share_a_database_and_system_finds_a_shell(fetched, pagelab, tmp_path):
    with sqlite3.connect(tmp_path / "count.db") as database:
        database.executescript("create table t(n); insert into t values (0)")
    pagelab("run", "--frames", 512, "--set", "jitter=1", "--copies", 3, "--data", "count.db",
            "--save", ".", "sqlite3", "count.db", ".timeout 100000", "update t set n = n + 1;" * 20,
            cwd=tmp_path)
    assert sqlite3.connect(tmp_path / "count.db").execute("select n from t").fetchall() == [(60,)]
    assert pagelab("run", "lua5.4", "-e", "print(io.popen('echo a | tr a b'):read(), "
                   "os.execute('exit 3'))").stdout == "b\tnil\texit\t3\n"
