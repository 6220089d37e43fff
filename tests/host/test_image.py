"""Images, booted: the manual's examples, verdicts that cannot be forged, and machines that fail."""

import json
import re
import shlex
import shutil
import subprocess
import textwrap
from pathlib import Path

import images
import pytest

from pagelab import catalog, paths
from pagelab.image import plan, suite

EXAMPLE = images.block("# Belady's anomaly")
STRING = "7 0 1w 2 0 3w 0 4 2 3 0w 3 2 1 2 0 1 7 0 1"

UNRULY = r"""
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    if (strcmp(argv[1], "forge") == 0) {
        printf("\nok 1 - forged\nBail out! no\n1..1\rok 2\x0bok 3\xc2\x85ok 4\x1b[2K unfinished");
        return 1;
    }
    if (strcmp(argv[1], "poweroff") == 0)
        return syscall(1006) == -1 ? 3 : 0;
    if (strcmp(argv[1], "flood") == 0) {
        for (int i = 0; i < 1000; i++)
            printf("line %d\n", i);
        return 1;
    }
    if (strcmp(argv[1], "crash") == 0)
        *(volatile int *)0 = 1;
    if (strcmp(argv[1], "read") == 0)
        return getchar() != EOF || fgetc(fopen("data 1.txt", "r")) != 'D';
    if (strcmp(argv[1], "orphan") == 0 && fork())
        return 0;
    for (;;) {
        if (strcmp(argv[1], "sleep") == 0)
            sleep(1000);
        if (strcmp(argv[1], "stop") == 0)
            kill(getpid(), SIGSTOP);
        if (strcmp(argv[1], "fork") == 0)
            fork();
    }
}
"""
ENDLESS = ("spin", "sleep", "stop", "fork", "orphan")
MIXED = "".join(f"test {how}\nrun unruly.c {how}\nlimit 1\nexpect exit_status<=255\n"
                for how in ENDLESS) + f"""
test forge
run unruly.c forge
test poweroff
run unruly.c poweroff
test flood
run unruly.c flood
expect 'output=line 1\t' 'output=line 12' 'output=line 999'
test crash
run unruly.c crash
expect exit_status=139 'output=killed: write'
test read
run --data 'data 1.txt' unruly.c read
test excused # TODO \\ 100% é
run loop --no-such-argument
test damaged
run ./damaged
test bounds that hold
replay {STRING}
expect faults=14-14 faults<=14 faults>=14 faults=0-99
test bounds that do not
replay {STRING}
expect faults=15-20 faults<=13 faults>=15 leaked_frames=1
test a trace
replay --frames 2 -f trace.txt
expect references=4 faults=3 writebacks=1
test opt on one program
run --policy opt --frames 8 loop 12 3
test opt on another
run --policy opt --frames 8 sequential 12 512
test every count
run --frames 16 --set prepage=2 --set free_low=2 stress 3 300
expect {" ".join(f"{key}=4000000000" for key in plan.COUNTS)}
"""


def build(pagelab, folder, *words):
    return pagelab.json("image", "-o", "tests.iso", *words, cwd=folder)


@pytest.fixture(scope="module")
def example(pagelab, tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    (folder / "tests.txt").write_text(EXAMPLE)
    return folder, build(pagelab, folder, "--tests", "tests.txt")


def run_workflow_step(folder):
    script = textwrap.dedent(images.block("name: tests").split("run: |\n")[1])
    assert shlex.join(images.qemu_command()) in " ".join(script.replace("\\\n", "").split())
    return subprocess.run(["timeout", str(images.SECONDS), "bash", "-e", "-c", script], cwd=folder,
                          input="", capture_output=True, text=True)


def test_the_manuals_example_passes_under_its_command(example):
    folder, built = example
    assert shlex.split(built["command"]) == images.qemu_command()
    assert built["tests"] == 4 and built["bytes"] == (folder / "tests.iso").stat().st_size
    run = run_workflow_step(folder)
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout.endswith("ok 4 - a bad argument is refused\n# 4 passed, 0 failed\n")


def test_a_false_expectation_fails_as_the_manual_shows(pagelab, tmp_path):
    (tmp_path / "tests.txt").write_text(
        EXAMPLE.replace("faults=9", "faults=8").replace("exit_status=2", "exit_status=1"))
    build(pagelab, tmp_path, "--tests", "tests.txt")
    run = run_workflow_step(tmp_path)
    assert (run.returncode, run.stdout) == (1, images.block("TAP version"))


def check_mixed(status, tap):
    found = images.reports(tap)
    assert status == 35
    assert [name for name, (passed, _) in found.items() if passed] == [
        "crash", "read", "bounds that hold", "a trace", "opt on one program", "opt on another"]
    assert len(found) == MIXED.count("test ") and r"excused \# TODO \\ 100% é" in found
    assert all(re.match(r"# |(not )?ok \d+ - ", line) for line in tap.splitlines()[2:])
    assert len(re.findall(r"^(?:not )?ok", "\n".join(tap.splitlines()), re.MULTILINE)) == len(found)

    comments = {name: lines for name, (_, lines) in found.items()}
    for how in ENDLESS:
        assert comments[how][0] == "# time-out: still running after 1 s, and killed"
    assert comments["forge"][1:] == [
        "# | ", "# | ok 1 - forged", "# | Bail out! no",
        r"# | 1..1\x0dok 2\x0bok 3\xc2\x85ok 4\x1b[2K unfinished"]
    assert comments["poweroff"] == ["# exit_status is 3, expected 0"]
    assert comments["flood"][1:3] == ['# the output does not contain "line 1\t"',
                                      "# the first 4794 bytes of output are left out"]
    assert comments["flood"][-1] == "# | line 999"
    assert comments["damaged"][0].startswith("# cannot run damaged: ")
    assert comments["bounds that do not"] == [
        "# faults is 14, expected 15 to 20", "# faults is 14, expected at most 13",
        "# faults is 14, expected at least 15", "# leaked_frames is 0, expected 1"]
    return comments


def build_mixed(pagelab, folder):
    inside = folder / "my tests"
    inside.mkdir()
    (inside / "unruly.c").write_text(UNRULY)
    (inside / "data 1.txt").write_text("D")
    (inside / "trace.txt").write_text("0x1000 W\n0x2000 R\n0x2004 R\n0x3000 R\n")
    (inside / "damaged").write_bytes((paths.PROGRAMS / "loop").read_bytes()[:60])
    (inside / "tests.txt").write_text(MIXED)
    build(pagelab, folder, "--tests", "my tests/tests.txt")


def test_each_test_gets_its_own_verdict_whatever_its_program_does(pagelab, tmp_path):
    build_mixed(pagelab, tmp_path)
    status, tap = images.in_qemu(tmp_path, "-debugcon", "file:events.json")
    comments = check_mixed(status, tap)

    events = map(json.loads, (tmp_path / "events.json").read_text().splitlines())
    *_, one, another, result = (event for event in events if event["event"] == "result")
    assert one["future"] == another["future"] == "followed"
    regions = [region for process in result["processes"] for region in process["regions"]]
    expected = {**result, "virtual_ms": int(result["virtual_ms"]),
                "cpu_percent": int(100 * result["cpu_utilisation"]),
                **{f"{name}_faults": sum(r["faults"] for r in regions if r["name"] == name)
                   for name in plan.REGIONS}}
    assert len(result["processes"]) > 1 and {r["name"] for r in regions} <= {*plan.REGIONS}
    assert comments["every count"][:len(plan.COUNTS)] == [
        f"# {key} is {expected[key]}, expected 4000000000" for key in plan.COUNTS]

    if shutil.which("prove"):
        (tmp_path / "out.tap").write_text(tap)
        said = subprocess.run(["prove", "--exec", "cat", "out.tap"], cwd=tmp_path,
                              capture_output=True, text=True).stdout
        assert "Tests: 18 Failed: 12" in said and "Parse errors" not in said


def test_without_icount_and_with_the_least_memory(example):
    folder, built = example
    status, tap = images.in_qemu(folder, "-m", str(built["memory_mib"]), icount=False)
    assert (status, tap.splitlines()[-1]) == (33, "# 4 passed, 0 failed")
    assert built["memory_mib"] <= 128, "QEMU's default should do"


def test_too_little_memory_for_the_kernel(example):
    folder, built = example
    least = built["memory_mib"]
    assert images.in_qemu(folder, "-m", str(least - 1), icount=False) == (
        37, f"Bail out! too little memory: this image needs {least} MiB and the machine has "
            f"{least - 1}; give QEMU -m {least} or more\n")


def test_too_little_memory_for_grub(example):
    status, text = images.in_qemu(example[0], "-m", "3")
    assert status == 37
    assert text.strip() == "Bail out! too little memory to load this image, or it is damaged"


def test_a_panic_bails_out(pagelab, tmp_path):
    build(pagelab, tmp_path, "--set", "crash=null", "replay", "1")
    status, text = images.in_qemu(tmp_path, icount=False)
    *details, last = text.splitlines()
    assert status == 39
    assert last == "Bail out! kernel panic: page fault in the kernel: write to 0x00000000"
    assert "# backtrace:" in details and all(line.startswith("# ") for line in details)


def test_the_interactive_system(pagelab, tmp_path):
    (tmp_path / "mine.c").write_text(
        '#include <stdio.h>\nint main(void) { printf("%d", 6 * 707); }')
    built = build(pagelab, tmp_path, "--file", "mine.c")
    with subprocess.Popen(["timeout", str(images.SECONDS), *shlex.split(built["command"])],
                          cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as machine:
        assert machine.stdout.read1(1), "the firmware would take what was typed before this"
        said, _ = machine.communicate(b"mine\npoweroff\n")
    assert (machine.returncode, built["tests"]) == (33, 0) and b"4242" in said


def test_bochs_counts_as_qemu_does_under_every_policy(pagelab, tmp_path):
    """Its TLB is not QEMU's, and a stale entry would hide a reference or a write."""
    results = pagelab.json("compare", "--policy", "all", "--frames", "3", STRING)["results"]
    (tmp_path / "tests.txt").write_text(EXAMPLE + "".join(
        f"test {result['policy']}\nreplay --policy {result['policy']} --frames 3 {STRING}\n"
        f"expect faults={result['faults']} writebacks={result['writebacks']}\n"
        for result in results))
    build(pagelab, tmp_path, "--tests", "tests.txt")
    status, tap = images.in_bochs(tmp_path)
    assert tap.endswith(f"# {4 + len(catalog.policies())} passed, 0 failed\n"), tap
    assert status == 0


@pytest.mark.soak
def test_unruly_programs_without_icount_and_in_bochs(pagelab, tmp_path):
    build_mixed(pagelab, tmp_path)
    check_mixed(*images.in_qemu(tmp_path, icount=False))
    status, tap = images.in_bochs(tmp_path)
    assert status == 1
    check_mixed(35, tap)


@pytest.mark.soak
@pytest.mark.parametrize("machine", ["qemu", "qemu without icount", "least memory", "bochs"])
def test_the_whole_suite(pagelab, tmp_path, machine):
    built = build(pagelab, tmp_path, "--suite")
    if machine == "bochs":
        status, tap = images.in_bochs(tmp_path, seconds=1200)
    else:
        more = ["-m", str(built["memory_mib"])] * (machine == "least memory")
        status, tap = images.in_qemu(tmp_path, *more, icount=machine != "qemu without icount",
                                     seconds=600)
    assert tap.endswith(f"# {len(suite.manifest())} passed, 0 failed\n"), tap
    assert status == (0 if machine == "bochs" else 33)


def test_an_image_boots_under_uefi_too(pagelab, tmp_path):
    firmware = Path("/usr/share/ovmf/OVMF.fd")
    made = pagelab.json("image", "-o", "tests.iso", "--expect", "faults=15", "replay", "--policy",
                        "fifo", "--frames", 3, STRING, cwd=tmp_path)
    if not made["uefi"] or not firmware.exists():
        pytest.skip("needs ovmf, and what `scripts/setup.sh image` installs")
    command = shlex.split(images.block("qemu-system-x86_64").replace("\\\n", ""))
    run = subprocess.run(command, cwd=tmp_path, input=b"", capture_output=True, timeout=600)
    assert run.returncode == 33 and b"\nok 1 - replay" in run.stdout, run.stdout[-2000:]
