"""Reading what users paste and the trace files that they bring (docs/input.md)."""

import argparse
import array
import gzip
import io
import itertools
import subprocess
import sys

import pytest
from hypothesis import given, strategies as st

from pagelab import paths
from pagelab.errors import UsageError
from pagelab.input import decoding, reader


def load(folder, *words):
    parser = argparse.ArgumentParser()
    reader.add_arguments(parser)
    return reader.load(parser.parse_intermixed_args(map(str, words)), folder)


def spell(references):
    """The references as one string, with ! after a write."""
    words = array.array("I", references.path.read_bytes())
    assert len(words) == references.count
    assert list(dict.fromkeys(word >> 1 for word in words)) == list(range(references.pages))
    return " ".join(references.name(word >> 1) + "!" * (word & 1) for word in words)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("inputs")


@pytest.fixture(scope="module")
def read(folder):
    def read_file(content, *options):
        path = folder / "trace.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(folder, "-f", path, *options)
    return read_file


@pytest.mark.parametrize("text, expected", [
    *((text, "7 0 1 2") for text in [
        "7 0 1 2", "7,0,1,2", "7, 0 , 1,2.", "[7,0,1,2]", "7;0;1;2", "7、0、1、2", "7 → 0 → 1 → 2",
        "7, 0, 1, 2, ...", "7,0,1,2…", "7 -> 0 -> 1 --> 2", "7->0=>1⇒2", "⟨7，0，1，2⟩。", "７ ０ １ ２",
        "7\u00a00\u20091\u30002", "7\u200b0،1﹐2 ⋯", "“7 0 1 2”", "7 – 0 – 1 – 2", "7|0|1|2",
        "Reference string: 7 0 1 2", "Exercise #3: 7 0 1 2", "ω = 7 0 1 2", "页面走向：7、0、1、2",
        "Frames: 3, string: 7 0 1 2", "7 0 1 2 -1", "7, 0, 1, 2, −1.", "7, 0, 1, 2, -1.",
        "7. 0. 1. 2.", "(7) (0) (1) (2)", "7·0·1·2", "7 ▶ 0 ► 1 ➔ 2",
        "7 0 1 2 # note: four", "Exercise 9.3\nwith 3 frames\n\n7 0 1 2", "٧ ٠ ١ ٢",
    ]),
    ("c aw d bw", "c a! d b!"), ("0W 1R 2R", "0! 1 2"), ("w r ww rw wr", "w r w! r! w"),
    ("a w", "a w"), ("P1 P2w P P0", "P1 P2! P P0"), ("α βw α", "α β! α"), ("07 7 8", "07 07 8"),
    ("5", "5"), ("1 18446744073709551615", "1 18446744073709551615"),
])
def test_a_string_reads_alike_as_one_argument_as_many_and_from_a_file(folder, read, text, expected):
    assert spell(load(folder, text)) == expected
    assert spell(load(folder, *text.split(" "))) == expected
    references = read(text)
    assert (spell(references), references.format, references.page_size) == (expected, "pages", None)


@pytest.mark.parametrize("text, options, format_name, expected", [
    ("7\n\n0\n*\n1\n# 9\n2\n-1\n", "", "pages", "7 0 1 2"),
    ("Reference string:\n7 0 1\n2 0\n", "", "pages", "7 0 1 2 0"),
    ("7 0\n1 2\n", "--format pages", "pages", "7 0 1 2"),
    ("0x10 0x11 16", "--format pages", "pages", "0x10 0x11 0x10"),
    ("0172327103", "--format pages", "pages", "0172327103"),
    ("String: 0172\n32", "--format digits", "digits", "0 1 7 2 3 2"),
    ("Exercise one\nABwA", "--format digits", "digits", "A B w A"),
    ("0100, 0432, 0101w", "--page-size 100", "pages", "1 4 1!"),
    ("0x1fff 8192", "--page-size 4K", "pages", "0x1 2"),
    ("0041f7a0 R\nW 00007128\n0X41F000\tw\nr 0x7fff\n", "", "rw", "0x41f 0x7! 0x41f! 0x7"),
    ("l 0x1fffff58 1\ns 0x1fffffff 4096\n", "", "rw", "0x1ffff 0x1ffff!"),
    ('address,op\n"0x1000","R"\n0x2000;W\n,\n', "", "rw", "0x1 0x2!"),
    ("abc R\n1ff W\n", "", "rw", "0x0 0x0!"),
    ("1ff R\n200 W\n", "--page-size 256", "rw", "0x1 0x2!"),
    ("I  0400d7d4,8\n S 1ffeffffff,8\n M 2ffeffffff,4\n L 0400d000,1", "", "lackey",
     "0x400d 0x1ffefff! 0x2ffefff! 0x400d"),
    ('"I  00001000","4"\nS 00002000 , 8\nM 00003000;8\nL 00004000\t8', "", "lackey",
     "0x1 0x2! 0x3! 0x4"),
    ("L 0x1000 1\nS 0x2000 2\n", "", "rw", "0x1 0x2!"),
    ("L 222000\nS 223000\n", "", "lackey", "0x222 0x223!"),
    ("==7== Lackey\nI am output\nL 5\nI  00001000,1\nname? S 00002000,8\n", "", "lackey",
     "0x1 0x2!"),
])
def test_files(read, text, options, format_name, expected):
    references = read(text, *options.split())
    assert (spell(references), references.format) == (expected, format_name)


@pytest.mark.parametrize("text, note", [
    ("Reference string: 7 0 1", "skipped the label 'Reference string:'"),
    ("\nMy title\n7 0 1", "skipped the title on line 2: 'My title'"),
    ("Red \x1b[31m title\n7 0 1", r"'Red \x1b[31m title'"),
    ("7 O 1", "'O' was read as a page"), ("0 W 1 R 2", "no space: 7w"),
    ("a b A", "different pages"), ("1, 2, ..., 9", "no pages were filled in"),
    ("12", "--format digits"), ("4096 R\n8192 W", "read as hexadecimal"),
    ("==1== a\n==1== b\nhello\nI  00001000,1", "2 lines from valgrind"),
    ("==1== a\n==1== b\nhello\nI  00001000,1", "1 line of other output, from line 3"),
])
def test_what_was_skipped_or_assumed_is_said(read, text, note):
    assert note in "\n".join(read(text).notes)


@pytest.mark.parametrize("content, message", [
    ("0172327103", "--format digits"), ("ABCDABE", "--format digits"),
    ("70120304230321\n201701", "--format digits"),
    ("11 1\n11 2\n2 48\n", ":1: '11 1': two columns, such as process and page"),
    ("pid,page\n1,5\n2,6\n", "two columns"), ("1 5 R\n2 6 W\n", "three columns"),
    ("0x1000,R,ok\n0x2000,W,ok\n", "keep only a hexadecimal address and R or W"),
    ("16,916\n62,493\n", "thousands"), ("1 R\n2 W\n", "pages or addresses"),
    ("1,000 2,048", "thousands"), ("1. 7 0 1 2", "'1' could number the exercise"),
    ("(a) 7, 0, 1", "'a' could number the exercise"),
    ("R1 W2 R1", "after the page"), ("0x1000 0x2000", "--page-size"),
    ("0041f7a0\n13f5e2c0\n", ":1: cannot read '0041f7a0'"),
    ("ffff0000\n1000\n", ":1: cannot read 'ffff0000'"),
    ("Frames: 3\n7 0 1", "setting"), ("7 0 1\nFrames: 3", ":2: cannot read 'Frames'"),
    ("7 0 1 2 frames: 3", "cannot read 'frames'"),
    ("String 7 0 1 2\n3 4", ":1: cannot read 'String'"), ("7 0 onw\n1 2 3", "'onw'"),
    ("1 2 -1 3", "nothing after -1"), ("1 -2", "'-2'"), ("1.5 2", "'1.5'"), ("1-5", "'1-5'"),
    ("7² 1", "'7²'"), ("1 € 2", "'€'"), ("7* 1", "'7*'"), ("1 " + "9" * 30, "cannot read '999"),
    ("1000 R\r\n\r\n0x4g00 R\r\n",
     ":3: cannot read '0x4g00 R': expected a hexadecimal address and R or W"),
    ("ff4g00 R\n1000 R\n", ":1: cannot read 'ff4g00 R'"),
    ("0x4g00 R\r1000 R\r", ":1: cannot read '0x4g00 R'"),
    ("1000 R\n1ffffffffffffffff R", ":2: cannot read"),
    ("I  00001000,1\n L 0000z000,8\n", ":2: cannot read 'L 0000z000,8'"),
    ("==1== Lackey\n", "--trace-mem=yes"), ("", "no references"), ("# only\n*\n", "no references"),
    ("hello world", "cannot read 'hello'"), ("# pagelab recording, format 2\n1000 R", "newer"),
    (b"PK\x03\x04", "zip"), (b"%PDF-1.4", "PDF"), (bytes(range(256)), "binary"),
    (gzip.compress(b"1 2 3" * 99)[:-9], "cut short"), (b"\x1f\x8b" + b"1" * 30, "damaged"),
], ids=lambda value: ascii(value)[:30])
def test_refusals(read, content, message):
    with pytest.raises(UsageError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_bad_usage(folder):
    for words, message in [
        ([], "no references"), (["1", "-f", "x"], "not both"), (["-f", folder], "directory"),
        (["-f", "no\x1bfile"], r"no\x1bfile: No such file"), ([__file__], "put -f before it"),
        (["--page-size", "4", "a"], "an address"),
    ]:
        with pytest.raises(UsageError) as refusal:
            load(folder, *words)
        assert message in str(refusal.value)


@pytest.mark.parametrize("encoding, separator", [
    *((name, "→") for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    ("cp1252", "\u00a0"), ("cp932", "、"), ("gbk", "，"), ("cp949", "→"), ("big5", "、"),
])
def test_encodings_line_endings_and_gzip(read, encoding, separator):
    for ending, pack in itertools.product(["\n", "\r\n", "\r"], [bytes, gzip.compress]):
        text = ending.join(["The title", separator.join("701"), "2", ""])
        assert spell(read(pack(text.encode(encoding)))) == "7 0 1 2"


def test_a_guessed_code_page_is_named_and_can_be_overruled(read):
    assert "cp1252" in read("а б а".encode("cp1251")).notes[0]
    assert spell(read("а б а".encode("cp1251"), "--encoding", "cp1251")) == "а б а"


def test_gzip_of_several_members(read):
    assert spell(read(gzip.compress(b"1 2 ") + gzip.compress(b"3") + bytes(9))) == "1 2 3"


@pytest.mark.parametrize("separator", [", ", "\r\n", "→"])
def test_nothing_is_lost_where_buffers_meet(read, separator):
    pages = [str(index * 7919 % 99991) for index in range(350_000)]
    text = "Pages: " * (separator != "\r\n") + separator.join(pages)
    assert spell(read(text)) == " ".join(pages)
    with pytest.raises(UsageError, match=":350000:" if separator == "\r\n" else ":1:"):
        read(text + "?")


def test_the_limit_on_pages(read):
    assert read("\n".join(map(str, range(100_000)))).pages == 100_000
    with pytest.raises(UsageError, match=":100001: .*100,000 distinct pages"):
        read("\n".join(map(str, range(100_001))))


def test_endless_input_is_refused_at_the_limit(folder, monkeypatch):
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"1\n" * (size // 2)

    monkeypatch.setattr(sys, "stdin", argparse.Namespace(buffer=Endless()))
    with pytest.raises(UsageError, match="standard input:20000001: .*20 million"):
        load(folder, "-f", "-")


@pytest.mark.parametrize("name", ["saved.trace", "saved.trace.gz"])
def test_a_saved_recording_reads_back(folder, name):
    words = folder / "words"
    words.write_bytes(array.array("I", [0x8049 << 1, 0xBFFFF << 1 | 1, 0x8049 << 1 | 1]))
    reader.write_recording(words, folder / name)
    assert (folder / name).read_bytes().startswith(b"\x1f\x8b" if "gz" in name else b"# pagelab")
    assert spell(reader.from_recording(words, folder)) == "0x8049 0xbffff! 0x8049!"
    references = load(folder, "-f", folder / name)
    assert (spell(references), references.notes) == ("0x8049 0xbffff! 0x8049!", [])


@pytest.mark.parametrize("name, format_name, count, writes", [
    ("gcc.trace.gz", "rw", 1_000_000, 107_184), ("bzip.trace.gz", "rw", 1_000_000, 122_419),
    ("multi1.trc", "pages", 15_858, 0), ("cs.trc", "pages", 6781, 0), ("gli.trc", "pages", 6015, 0),
    ("addresses.txt", "pages", 1000, 0), ("simpleloop.ref", "lackey", 10_376, 3779),
    ("csapp-trans.trace", "lackey", 596, 62), ("adelaide-photoshop.txt", "rw", 650, 331),
    ("ucsd-gcc-100k.trace.gz", "rw", 100_000, 34_754),
])
def test_course_traces(folder, course_traces, name, format_name, count, writes):
    references = load(folder, "-f", course_traces / name)
    assert (references.format, references.count, references.notes) == (format_name, count, [])
    assert sum(byte & 1 for byte in references.path.read_bytes()[::4]) == writes


def test_a_course_trace_of_processes_and_pages_is_refused_by_name(folder, course_traces):
    with pytest.raises(UsageError, match="process and page"):
        load(folder, "-f", course_traces / "wisc-smallmix.addrtrace")


@pytest.fixture(scope="module")
def sanitized_reader():
    subprocess.run(["make", "-s", "build/host/asan/trace"], cwd=paths.ROOT, check=True)
    return paths.tool("asan/trace")


PIECES = [*"07afxwRLSI :,.#*-=>\r\n\0é→", "0x", "-1", "==1==", "0041f7a0", "Title", "9" * 21]


@given(pieces=st.lists(st.sampled_from(PIECES), max_size=30),
       format_name=st.sampled_from(["auto", *reader.FORMATS]))
def test_any_text_is_read_or_refused(folder, sanitized_reader, pieces, format_name):
    run = subprocess.run([sanitized_reader, "file", folder / "out", format_name, "0"], timeout=60,
                         input=decoding.simplify("".join(pieces)), capture_output=True)
    assert not run.stderr
    assert (run.returncode, b"\nread " in b"\n" + run.stdout) in [(0, True), (2, False)]
