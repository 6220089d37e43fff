"""Boots images for the tests, with the commands that docs/images.md gives."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from pagelab import paths

PAGE = (paths.DOCS / "images.md").read_text()
SECONDS = 120


def block(start):
    """The page's one block of code that begins so."""
    [found] = [text for text in re.findall(r"^```\w*\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
               if text.startswith(start)]
    return found


def qemu_command():
    return shlex.split(block("qemu-system-i386").replace("\\\n", ""))


def in_qemu(folder, *more, icount=True, seconds=SECONDS):
    """Boots the folder's tests.iso, and gives the exit status and the serial port's text."""
    command = qemu_command()
    if not icount:
        command = command[:command.index("-icount")]
    run = subprocess.run([*command, *more], cwd=folder, input=b"", capture_output=True,
                         timeout=seconds)
    return run.returncode, run.stdout.decode()


def in_bochs(folder, seconds=SECONDS):
    """The same in Bochs. The status is that of the page's check."""
    if not shutil.which("bochs") or not list(Path("/usr/lib").glob("*/bochs/plugins/libbx_term*")):
        pytest.skip("Bochs, with its term display, is not installed")
    (folder / "bochsrc").write_text(block("megs:"))
    script = block("echo continue").replace("| bochs", f"| timeout -s KILL {seconds} bochs")
    run = subprocess.run(["sh", "-c", script], cwd=folder, capture_output=True,
                         env={**os.environ, "TERM": "vt100"})
    assert (folder / "serial.txt").exists(), run.stderr.decode(errors="replace")
    return run.returncode, (folder / "serial.txt").read_text()


def reports(tap):
    """For each test's name, whether it passed and the comments that follow it."""
    found = re.findall(r"^(not )?ok \d+ - (.*)\n((?:#.*\n)*)", tap, re.MULTILINE)
    return {name: (not failed, comments.splitlines()) for failed, name, comments in found}
