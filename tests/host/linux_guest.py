"""Runs i386 programs on Debian's Linux in QEMU, so that Linux's answer can be had on any host."""

import os
import re
import stat
import subprocess
from pathlib import Path, PurePosixPath

import pytest

from pagelab import paths
from pagelab.bench import debian, stopwatch
from pagelab.errors import PagelabError
from pagelab.machine import qemu

MEMORY_MIB = 512
SECONDS = 1800


def kernel():
    """The one that `pagelab bench` has cached, or else a new download."""
    try:
        return (debian.find(debian.cache()) or debian.download()).kernel
    except PagelabError as error:
        pytest.skip(f"no Linux to compare with: {error}")


def initramfs(commands, files):
    contents = {
        "init": (paths.GUEST_TESTS / "linux" / "init").read_bytes(),
        "commands": "".join("\t".join(words) + "\n" for words in commands).encode(),
        **{name.lstrip("/"): source.read_bytes() for name, source in files.items()}}
    folders = {"dev", "proc", "tmp",
               *(str(folder) for name in contents for folder in PurePosixPath(name).parents)}
    return b"".join([
        *(stopwatch.cpio_entry(name, stat.S_IFDIR | 0o755) for name in sorted(folders)),
        *(stopwatch.cpio_entry(name, stat.S_IFREG | 0o755, data)
          for name, data in contents.items()),
        stopwatch.cpio_entry("TRAILER!!!", 0)])


def run(commands, files, folder):
    """Runs each list of words in /tmp, in one boot, and gives (exit code, output) for each.

    `files` maps a path in the guest to one on the host. The guest's clock counts instructions, so a
    busy host changes nothing.
    """
    (folder / "initramfs").write_bytes(initramfs(commands, files))
    machine = subprocess.run([
        *qemu.machine(MEMORY_MIB, Path(os.devnull), real_time=False), *qemu.quick_firmware(),
        "-icount", "shift=2,sleep=off", "-display", "none", "-serial", "stdio",
        "-kernel", kernel(), "-initrd", "initramfs", "-append",
        f"{stopwatch.LINUX_OPTIONS} {stopwatch.LINUX_QUICK_BOOT} console=ttyS0 loglevel=1 panic=-1"
    ], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS)
    console = machine.stdout.decode(errors="replace").replace("\r\n", "\n")
    after_boot = console.partition("=== ready\n")[2]
    answers = re.findall(r"(.*?)\n=== status (\d+)\n", after_boot, re.DOTALL)
    assert len(answers) == len(commands), console[-3000:] + machine.stderr.decode()
    return [(os.waitstatus_to_exitcode(int(status)), output) for output, status in answers]
