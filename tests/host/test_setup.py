"""scripts/setup.sh, on a pretended machine whose apt-get and sudo only take notes."""

import os
import pty
import re
import shutil
import subprocess

import pytest

from pagelab import paths

PRESENT = ("cat", "cut", "sort", "xargs", "echo", "env")


@pytest.fixture
def machine(tmp_path):
    def set_up(user=1000, tools=("apt-get", "sudo"), answer=None, processor="x86_64"):
        scripts = {"id": f"echo {user}", "apt-get": f'echo apt-get "$@" >> "{log}"',
                   "sudo": f'echo sudo "$@" >> "{log}"', "uname": f"echo {processor}"}
        for name in ("id", "uname", *tools):
            (tmp_path / name).write_text(f"#!/bin/sh\n{scripts[name]}\n")
            (tmp_path / name).chmod(0o755)
        keyboard, terminal = pty.openpty()
        os.write(keyboard, answer or b"")
        run = subprocess.run([paths.SETUP], env={"PATH": str(tmp_path)}, capture_output=True,
                             text=True, stdin=terminal if answer else subprocess.DEVNULL)
        os.close(keyboard)
        os.close(terminal)
        return run, log.read_text()

    log = tmp_path / "log"
    log.touch()
    for name in PRESENT:
        (tmp_path / name).symlink_to(shutil.which(name))
    return set_up


def test_root_installs_what_is_missing_and_no_more(machine):
    run, log = machine(user=0)
    assert run.returncode == 0 and run.stdout == ""
    installed = log.splitlines()[-1].split()
    assert installed[:2] == ["apt-get", "install"] and "sudo" not in log
    assert {"nasm", "qemu-system-x86", "gcc-i686-linux-gnu"} < set(installed)
    assert not {"python3", "chromium", "clang-tidy"} & set(installed)
    assert "nasm" in run.stderr


def test_an_arm_host_is_not_asked_for_a_package_that_it_cannot_have(machine):
    assert "xorriso" in machine(user=0)[1].splitlines()[-1]
    installed = machine(user=0, processor="aarch64")[1].splitlines()[-1]
    assert "qemu-system-x86" in installed and not re.search("grub|xorriso", installed)


def test_without_a_terminal_sudo_may_not_ask(machine):
    run, log = machine()
    assert run.returncode == 0 and "[Y/n]" not in run.stderr
    assert log.splitlines()[-1].startswith("sudo -n ")


@pytest.mark.parametrize("answer, installs", [(b"\n", True), (b"y\n", True), (b"n\n", False)])
def test_on_a_terminal_it_asks_first(machine, answer, installs):
    run, log = machine(answer=answer)
    assert "[Y/n]" in run.stderr
    assert (run.returncode == 0, "apt-get install" in log) == (installs, installs)


@pytest.mark.parametrize("tools, advice", [((), "equivalents"), (("apt-get",), "As root")])
def test_where_it_cannot_install_it_names_the_packages(machine, tools, advice):
    run, log = machine(tools=tools)
    assert run.returncode == 1 and log == ""
    assert "nasm" in run.stderr and advice in run.stderr
