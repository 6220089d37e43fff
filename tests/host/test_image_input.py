"""What `pagelab image` makes of its input, and what it refuses. Nothing here boots."""

import os
import re
import shutil

import images
import pytest

from pagelab import main
from pagelab.image import plan, suite, testfile

GOOD = "test one\nreplay 1 2 3\n"


@pytest.fixture
def image(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, for speed, and gives its status and what it said."""
    def run(*words):
        status = main.main(["image", *words])
        return status, "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    return run


@pytest.mark.parametrize("text, complaint", [
    ("", "t.txt holds no tests"),
    ("run loop", "t.txt:1: a test begins with the line `test NAME`"),
    ("test a\n\ntest b\nrun loop", "t.txt:1: this test has no line that begins with run or replay"),
    (GOOD + "run loop", "t.txt:3: a test has one command"),
    (GOOD + "expct faults=1", "t.txt:3: unknown keyword 'expct': did you mean 'expect'?"),
    (GOOD + "expect falts=1", "t.txt:3: unknown count 'falts': did you mean 'faults'?"),
    (GOOD + "expect", "t.txt:3: cannot read the expectation ''"),
    (GOOD + "expect faults<3", "t.txt:3: cannot read the expectation 'faults<3'"),
    (GOOD + "expect faults=-1", "t.txt:3: faults must be a whole number"),
    (GOOD + "expect faults=4294967296", "t.txt:3: faults must be a whole number"),
    (GOOD + "expect faults=9-3", "t.txt:3: faults=9-3 runs backwards: write faults=3-9"),
    (GOOD + "expect output=", "t.txt:3: cannot read the expectation"),
    (GOOD + "expect output=" + "x" * 4097, "t.txt:3: expected output=TEXT"),
    (GOOD + "expect 'output=a", "no closing quotation"),
    (GOOD + "expect" + " faults=1" * 61, "'one' has more than 60 expectations"),
    (GOOD + "limit 0", "t.txt:3: the limit, in seconds, must be a whole number from 1"),
    ("test a\nrun", "t.txt:2: name a program"),
    ("test a\nrun absent.c", "t.txt:2: absent.c: No such file"),
    ("test a\nrun --json loop", "t.txt:2: unrecognized arguments: --json"),
    ("test a\nrun --policy lur loop", "t.txt:2: unknown policy 'lur'"),
    ("test a\nrun --also shell loop", "t.txt:2: the shell cannot be a test"),
    ("test a\nreplay", "t.txt:2: no references"),
    (GOOD + "test b\nrun --set placement=buddy loop", "placement is set at boot"),
    ("test a\nrun --frames 131072 --set swap=768 loop", "the kernel can use 1016"),
    ("\0\1", "t.txt is not a text file"),
], ids=lambda text: text[-30:])
def test_a_bad_file_is_refused_and_the_old_image_kept(image, tmp_path, text, complaint):
    (tmp_path / "t.txt").write_text(text)
    (tmp_path / "x.iso").write_text("old")
    status, said = image("-o", "x.iso", "--tests", "t.txt")
    assert status == 2 and complaint in said
    assert (tmp_path / "x.iso").read_text() == "old" and len(os.listdir()) == 2


@pytest.mark.parametrize("words, complaint", [
    ("--suite", "required: -o"),
    ("-o x.iso --suite --expect faults=1", "--expect needs a test"),
    ("-o x.iso --limit 5", "--limit is for tests"),
    ("-o x.iso --suite --tour", "--tour and --file are for the interactive system"),
    ("-o x.iso loop", "expected run or replay, not 'loop'"),
    ("-o x.iso run loop --expect faults=1", "--expect must come before run"),
    ("-o x.iso replay 1 2 --expect faults=1", "--expect must come before replay"),
    ("-o x.iso --tests absent", "absent: No such file"),
    ("-o absent/x.iso --suite", "there is no folder absent"),
    ("-o pipe --suite", "not a regular file"),
    ("-o mine.c run mine.c", "mine.c exists and is not an image"),
])
def test_bad_usage(image, tmp_path, words, complaint):
    (tmp_path / "mine.c").write_text("int main(void) {}")
    os.mkfifo("pipe")
    status, said = image(*words.split())
    assert status == 2 and complaint in said
    assert sorted(os.listdir()) == ["mine.c", "pipe"]


@pytest.mark.parametrize("script, complaint", [
    ("echo half > image.iso; echo disk full; exit 1", "grub-mkrescue failed:\ndisk full"),
    ('"$real" "$@" && truncate -s 500000 image.iso', "grub-mkrescue failed"),
    ("xorriso -as mkisofs -o image.iso tree", "needs the package grub-pc-bin"),
], ids=["fails", "cut short", "not bootable"])
def test_a_failed_build_leaves_nothing(image, monkeypatch, script, complaint):
    script = f"real={shutil.which('grub-mkrescue')}; {script}"
    monkeypatch.setattr("pagelab.machine.iso.maker", lambda *_: ["sh", "-c", script, "sh"])
    status, said = image("-o", "x.iso", "replay", "1")
    assert status == 125 and complaint in said
    assert os.listdir() == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_people_write_it(tmp_path, encoding):
    (tmp_path / "t.txt").write_text(
        "  # a comment\n\nTEST  it's #1\n\trun --frames 9 loop a#b '#c' # it's a comment\n"
        "Expect Swap-Ins>=2 'output=a #b'\nlimit 7 # seconds\ntest\nreplay 1 2",
        encoding, newline="\r\n")
    reader = testfile.Reader({"frames": 5, "seed": 3}, 11, tmp_path)
    first, second = reader.from_file(tmp_path / "t.txt")
    assert (first.name, first.limit, second.name, second.limit) == ("it's #1", 7, "replay 1 2", 11)
    assert first.experiment.programs[0].args == ("a#b", "#c")
    assert first.experiment.settings == {"frames": 9, "seed": 3}
    assert second.experiment.settings["frames"] == 5
    assert first.expectations == [("swap_ins", (2, 2**32 - 1)), ("output", ("a #b",))]


def test_the_suites_image_holds_every_line_of_the_manifest(image, tmp_path):
    assert image("-o", "a b,c.iso", "--suite")[0] == 0
    contents = (tmp_path / "a b,c.iso").read_bytes()
    for entry in suite.manifest():
        assert f"\nstart {entry.command}\nwait\n".encode() in contents
    assert f"\nplan {len(suite.manifest())}\n".encode() in contents


def test_the_manual_lists_every_count():
    rows = images.PAGE.split("| Keys | Count |")[1].split("\n\n")[0].splitlines()[2:]
    listed = [key for row in rows for key in re.findall(r"`(\w+)`", row.split("|")[1])]
    assert sorted(listed) == sorted(plan.COUNTS)
