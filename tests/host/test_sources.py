"""Which C library a user's source gets, and the options that build it."""

import pytest

from pagelab.errors import BuildError, UsageError
from pagelab.input import compiling

PLAIN = '#include <stdio.h>\nint main(void) { printf("%d\\n", 42); }\n'
NEEDS_GLIBC = """#include <pagelab.h>
#include <sys/ipc.h>
#include <stdio.h>
int main(void)
{
    struct pagelab_stats stats;
    pagelab_stats(&stats);
    printf("%u frames\\n", stats.frames);
    return *(volatile int *)0;
}
"""

needs_glibc = pytest.mark.skipif(not any(compiling.glibc_compilers()),
                                 reason="no compiler here has glibc for i386")


@pytest.fixture
def write(tmp_path):
    def one(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return one


@needs_glibc
def test_the_small_library_is_kept_unless_glibc_is_chosen(pagelab, write):
    source = write("plain.c", PLAIN)
    small, glibc = (pagelab.json("run", *words, source) for words in ([], ["--libc", "glibc"]))
    assert small["output"] == glibc["output"] == "42\n"
    assert small["faults"] < 10 and glibc["faults"] > 100


@needs_glibc
def test_glibc_steps_in_and_says_why_and_a_crash_loses_no_line(pagelab, write):
    source = write("mine.c", NEEDS_GLIBC)
    run = pagelab("run", "-q", source, status=139)
    assert run.stdout == "64 frames\n"
    assert "mine.c uses glibc" in run.stderr and "sys/ipc.h" in run.stderr
    assert "error" not in run.stderr and "at main+0x" in run.stderr
    assert "sys/ipc.h" in pagelab("run", "--libc", "small", source, status=2).stderr


@pytest.mark.parametrize("libc", ["small", pytest.param("glibc", marks=needs_glibc)])
def test_more_files_and_flags(pagelab, write, tmp_path, libc):
    write("headers/part.h", "int part(void);\n")
    write("part.c", "int part(void) { return PART; }\n")
    write("main.c", '#include "part.h"\nint main(void) { return part() + __OPTIMIZE__; }\n')
    words = ["run", "--libc", libc, "--cflags", "-O2", "--cflags", "-Iheaders -DPART=6"]
    pagelab(*words, "--source", "part.c", "--source", "headers/part.h", "main.c", cwd=tmp_path,
            status=7)
    assert "--source FILE" in pagelab(*words, "main.c", "part.c", cwd=tmp_path, status=2).stderr


@needs_glibc
def test_a_name_that_the_small_library_has_too_does_not_replace_it(pagelab, write):
    part = write("part.c", "int vformat(void) { return 0; }\nint format(void) { return 0; }\n")
    assert pagelab("run", "--source", part, write("plain.c", PLAIN)).stdout == "42\n"


def test_a_mistake_is_shown_once(pagelab, write):
    run = pagelab("run", write("wrong.c", "int main(void) { return missing; }\n"), status=2)
    assert run.stderr.count("error") == 1 and "wrong.c does not compile" in run.stderr


def test_options_of_the_compiler_need_a_source(pagelab):
    assert "for a program that is a .c file" in pagelab("run", "--cflags", "-O2", "sort",
                                                        status=2).stderr


@pytest.mark.parametrize("command", ["compare", "analyze"])
def test_options_of_programs_do_not_go_with_references(pagelab, command):
    run = pagelab(command, "--stdin", "-", 1, 2, status=2)
    assert "--stdin can only go with --run" in run.stderr


def test_a_recording_never_replaces_the_input(pagelab, write):
    text = write("text", "kept")
    assert "overwrite" in pagelab("run", "--stdin", text, "--record", text, "sort", status=2).stderr


def test_without_glibc_the_way_to_get_it_is_named(write, tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "GLIBC_COMPILERS", (["no-such-gcc"],))
    source = write("mine.c", NEEDS_GLIBC)
    with pytest.raises(UsageError, match="only the small C library was tried.*setup.sh glibc"):
        compiling.build([source], None, [], tmp_path)
    with pytest.raises(BuildError, match="setup.sh glibc"):
        compiling.build([source], "glibc", [], tmp_path)
