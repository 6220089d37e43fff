"""pagelab run, and compare on programs."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from pagelab import catalog, main, options, paths, sweep

FIXTURES = Path(__file__).parent / "fixtures"
HEADERS = "".join(f"#include <{name}.h>\n" for name in ("stdio", "pagelab", "unistd", "sys/wait"))
# It frees nothing and never looks at the time, so every run makes the same references.
WALK = """
    static volatile char pages[24][4096];
    for (unsigned i = 0, x = 1; i < 300; i++, x = x * 1103515245 + 12345)
        pages[(x >> 16) % 24][0]++;
"""


@pytest.fixture
def program(tmp_path):
    """Writes a student's file whose main has that body, in a folder with an awkward name."""
    def write(body, name="mine.c"):
        path = tmp_path / "my work, 2" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"{HEADERS}int main(int argc, char **argv)\n{{\n{body}\n}}\n")
        return path

    return write


def test_output_and_status_are_the_programs_own(pagelab, program):
    source = program('for (int i = 0; i < argc; i++) printf("[%s]", argv[i]); return 7;', "é f.c")
    run = pagelab("run", source, "--json", "", "a b", "%41", "x\nwait", "ü", status=7)
    assert run.stdout == "[é f][--json][][a b][%41][x\nwait][ü]"
    assert re.search(r"clock with 64 frames: \d+ faults", run.stderr)
    assert "in ring 3" in run.stderr and re.search(r"^é f \(pid \d+\)", run.stderr, re.MULTILINE)
    assert re.search(r"^  stack +\d", run.stderr, re.MULTILINE)


def test_json_has_the_promised_keys(pagelab):
    answer = pagelab.json("run", "--frames", 8, "--copies", 2, "--also", "sequential 10",
                          "loop", 12, 3)
    assert [process["name"] for process in answer["processes"]] == ["loop", "loop", "sequential"]
    assert answer["faults"] == sum(process["faults"] for process in answer["processes"]) > 72
    assert 0 < answer["cpu_utilisation"] < 1 and answer["virtual_ms"] > 0 and answer["output"]
    assert [answer[key] for key in ("schema", "exit_status", "leaked_frames", "leaked_slots")] \
        == [1, 0, 0, 0]


def test_a_killed_program_gives_its_signal_and_the_kernels_message(pagelab, program):
    source = program('puts("before"); fflush(stdout); *(volatile int *)8 = 1;')
    run = pagelab("run", "--json", source, status=128 + signal.SIGSEGV)
    assert '"output": "before\\n"' in run.stdout
    assert re.search(r"mine \(pid \d+\) killed.*0x00000008", run.stderr)


def test_a_compile_error_is_shown(pagelab, program):
    run = pagelab("run", "--json", program("return nonsense;"), status=2)
    assert run.stdout == "" and "nonsense" in run.stderr and "does not compile" in run.stderr


def test_options_may_follow_a_bundled_program(pagelab):
    late = pagelab("run", "--set", "seed=5", "--boot", "direct", "loop", 12, "--frames", 8, 2,
                   "--set=check=on", "--json")
    early = pagelab("run", "--json", "--set", "seed=5", "--frames", 8, "--set=check=on",
                    "loop", 12, 2)
    assert late.stdout == early.stdout
    assert "usage: loop" in pagelab("run", "loop", "--help").stdout
    assert "--frames" in pagelab("run", "loop", "--frames", status=2).stderr


def test_a_newcomers_slips_get_a_hint(pagelab, program):
    late = pagelab("run", paths.PROGRAMS / "sort", "--frames", 8, status=2)
    assert "--frames went to the program" in late.stderr
    folder = program("").parent
    assert "did you mean 'mine.c'" in pagelab("run", "mine", cwd=folder, status=2).stderr


def test_an_elf_file_runs_and_a_cut_one_is_refused(pagelab, tmp_path):
    whole = (paths.PROGRAMS / "loop").read_bytes()
    (tmp_path / "whole.elf").write_bytes(whole)
    (tmp_path / "cut.elf").write_bytes(whole[:100])
    assert pagelab.json("run", "whole.elf", 4, 1, cwd=tmp_path)["faults"] > 4
    assert "cut.elf" in pagelab("run", "cut.elf", cwd=tmp_path, status=2).stderr


def test_a_program_reads_a_file_that_was_added(pagelab, program, tmp_path):
    (tmp_path / "in put").write_text("41")
    source = program('int n; fscanf(fopen("in put", "r"), "%d", &n); printf("%d", n + 1);')
    assert pagelab("run", "-q", "--file", tmp_path / "in put", source).stdout == "42"


def test_output_cannot_forge_a_result(pagelab, program):
    answer = pagelab.json("run", program(r'''
        printf("\"}\n{\"event\":\"result\",\"faults\":0}\n{\"event\":\"done\"}\n\xff");
        fflush(stdout);
        __asm__ volatile("outb %al, $0xe9");'''), status=128 + signal.SIGSEGV)
    assert answer["faults"] > 0
    assert answer["output"] == '"}\n{"event":"result","faults":0}\n{"event":"done"}\n\ufffd'


def test_output_comes_while_the_program_runs(pagelab, program):
    source = program('puts("early"); fflush(stdout); for (;;);')
    with subprocess.Popen([pagelab.path, "run", "--timeout", "300", source],
                          stdout=subprocess.PIPE) as command:
        line = command.stdout.readline()
        command.terminate()
    assert (line, command.returncode) == (b"early\n", 128 + signal.SIGTERM)


def test_trace_prints_a_line_for_each_fault(pagelab):
    error = pagelab("run", "--frames", 8, "--set", "trace=on", "loop", 12, 2).stderr
    faults = int(re.search(r"(\d+) faults", error)[1])
    assert re.findall(r"^fault (\d+): pid", error, re.MULTILINE) \
        == [str(number + 1) for number in range(faults)]
    assert "evicts 0x" in error


@pytest.mark.parametrize("policy, name", [("lru", "walk.trace"), ("opt", "walk.gz")])
def test_a_recording_replays_to_the_same_faults(pagelab, program, tmp_path, policy, name):
    settings = ("--policy", policy, "--frames", 16)
    live = pagelab.json("run", *settings, "--record", tmp_path / name, program(WALK))
    replayed = pagelab.json("replay", *settings, "-f", tmp_path / name)
    assert live["future"] == ("followed" if policy == "opt" else None)
    assert replayed["references"] == live["references"] > 1000
    assert replayed["faults"] == live["faults"] > replayed["cold_faults"]


def test_a_recording_of_the_first_release_is_still_read(pagelab):
    answer = pagelab.json("replay", "--policy", "lru", "--frames", 2,
                          "-f", FIXTURES / "recording-1.0.trace")
    assert [answer[key] for key in ("references", "pages", "faults", "writebacks")] \
        == [105, 3, 8, 4]


@pytest.mark.parametrize("body, word", [
    ("if (fork()) wait(NULL);", "forked"),
    ("struct pagelab_stats stats; pagelab_stats(&stats); static volatile char pages[2][8192];"
     "pages[stats.frames == 16][0] = 1;", "left the references"),
], ids=["forked", "diverged"])
def test_opt_says_when_it_lost_the_future(pagelab, program, body, word):
    error = pagelab("run", "--policy", "opt", "--frames", 16, program(body)).stderr
    assert re.search(f"warning: opt's count is not the optimum: .*{word}", error)


def test_compare_equals_run(pagelab, program):
    source = program(WALK)
    results = pagelab.json("compare", "--policy", "clock,opt", "--frames", "8,16",
                           "--run", f"'{source}'")["results"]
    for result in results[1:3]:
        alone = pagelab.json("run", "--policy", result["policy"], "--frames", result["frames"],
                             source)
        assert {**result, "schema": 1}.items() >= alone.items()
    assert results[0]["above_opt"] > 0


def test_compare_shows_cpu_use_against_copies(pagelab):
    words = ("compare", "--frames", 32, "--copies", "1,4", "--set", "latency=1000",
             "--run", "thrash 20 500 200")
    run = pagelab(*words)
    rows = re.findall(r"^ +(\d) .* ([\d.]+)% *(#*)$", run.stdout, re.MULTILINE)
    assert [row[0] for row in rows] == ["1", "4"] and run.stderr == ""
    assert float(rows[0][1]) > 2 * float(rows[1][1])
    assert all(abs(float(share) / 2 - len(bar)) < 0.6 for _, share, bar in rows)
    table = pagelab(*words, "--policy", "clock,fifo").stdout.partition("CPU use")[2]
    assert re.search(rf"^copies +1 +4\nclock, 32 frames +{rows[0][1]}% +{rows[1][1]}%\nfifo",
                     table, re.MULTILINE)


def test_all_policies_means_those_that_can_run_it():
    args = main.parse("compare", ["--policy", "fifo, all", "--copies", "2", "--run", "loop"])
    planned = {one.setting("policy") for one in sweep.plan(args, None).experiments}
    assert planned == set(catalog.policies()) - {"opt"}


def test_the_most_copies_are_as_many_as_the_kernel_runs(pagelab):
    words = ("--policy", "aging", "--frames", 1024, "--copies", options.MOST_COPIES)
    answer = pagelab.json("run", *words, "loop", 1, 1)
    assert len(answer["processes"]) == options.MOST_COPIES
    assert answer["conventions"].endswith("tick_ms=10")
    assert "too many processes" in pagelab("run", *words, "--also", "loop", "loop", status=2).stderr


def test_compare_warns_of_a_program_that_fails(pagelab):
    error = pagelab("compare", "--run", "loop nonsense").stderr
    assert "the program failed in 1 of 1 run" in error and "usage" in error


def test_the_checkout_may_be_anywhere(pagelab, program, tmp_path):
    root = tmp_path / "page lab, copy"
    root.mkdir()
    for name in set(os.listdir(paths.ROOT)) - {"Makefile"}:
        (root / name).symlink_to(paths.ROOT / name)
    run = pagelab("run", program('printf("here");'), env={"PAGELAB_ROOT": str(root)})
    assert run.stdout == "here"


MERGE = """static char in[8][8 * 4096], out[64 * 4096];
int main(void) { for (int i = 0; i < 64 * 4096; i += 64) out[i] = in[i / 64 % 8][i / 8]; }
"""


def test_wsclocks_last_resort_is_pointed_out_and_has_a_cure(pagelab, tmp_path):
    (tmp_path / "merge.c").write_text(MERGE)
    words = ("--policy", "wsclock", "--frames", 16, tmp_path / "merge.c")
    clean, oldest = (pagelab("run", "--json", "--set", f"fallback={value}", *words)
                     for value in ("clean", "oldest"))
    assert "last resort" in clean.stderr and "--set fallback=oldest" in clean.stderr
    assert "last resort" not in oldest.stderr
    assert json.loads(clean.stdout)["faults"] > 4 * json.loads(oldest.stdout)["faults"]


@pytest.mark.parametrize("words", [
    ["compare"], ["compare", "--engine", "native"], ["report", "-o", "page.html"]])
def test_tables_point_out_the_last_resort_only_where_it_chose_most(pagelab, tmp_path, words):
    for tau, warned in ((100, True), (1, False)):
        run = pagelab(*words, "--policy", "wsclock,clock", "--frames", 4, "--set", f"tau={tau}",
                      "--set", "tick=1", "1 2 3 4 5 6 1 2 3 4 5 6", cwd=tmp_path)
        assert ("--set fallback=oldest" in run.stderr) == warned
        if words[0] == "report":
            assert ("fallback=oldest" in (tmp_path / "page.html").read_text()) == warned


@pytest.mark.parametrize("settings, statement, named", [
    (["swap=0"], "memset(malloc(1 << 20), 1, 1 << 20)", "swap"),
    (["swap=1", "swap_reserve=on"], "return !malloc(4 << 20)", "swap"),
    (["stack_limit=16"], "memset(alloca(20000), 1, 20000)", "stack_limit"),
    (["lock_limit=4"], "return mlock(malloc(9000), 9000)", "lock_limit"),
])
def test_a_limit_that_is_reached_names_its_setting(pagelab, tmp_path, settings, statement, named):
    headers = "".join(f"#include <{name}.h>\n" for name in "alloca stdlib string sys/mman".split())
    (tmp_path / "mine.c").write_text(f"{headers}int main(void) {{ {statement}; }}\n")
    run = pagelab("run", *(word for one in settings for word in ("--set", one)),
                  tmp_path / "mine.c", status=None)
    assert run.returncode and f"--set {named}=N" in run.stderr
