"""Where everything is. No other module names a file of the tree."""

from __future__ import annotations

import os
from pathlib import Path

# PAGELAB_ROOT points the command at another tree, such as a student's copy.
ROOT = Path(os.environ.get("PAGELAB_ROOT") or Path(__file__).parents[2]).absolute()
BUILD = ROOT / "build"

# An installed copy is the sources and what was built from them, with this mark. It is never
# rebuilt, and nothing may be written there.
INSTALL_MARK = BUILD / "installed"
INSTALLED = INSTALL_MARK.exists()

MAKEFILE = ROOT / "Makefile"
# What `make` reads: a change in any of these makes the build stale.
SOURCES = (
    "Makefile", "linker.ld", "scripts/symbols.awk",
    "mk", "boot", "drivers", "kernel", "lib", "mm", "tools", "user", "tests/guest",
)
BUILD_LOCK = BUILD / "lock"
BUILD_STAMP = BUILD / "stamp"

DESCRIPTION = BUILD / "describe.json"
WEB = BUILD / "web"
GRUB_CONFIG = ROOT / "iso" / "grub.cfg"
SETUP = ROOT / "scripts" / "setup.sh"
GDB_SCRIPTS = ROOT / "scripts" / "gdb"
LABS = ROOT / "labs"
COURSE = ROOT / "course"  # in the students' package: the tree that each of them copies
DOCS = ROOT / "docs"

PROGRAMS = BUILD / "user" / "bin"
PROGRAMS_WITH_DEBUG_INFO = BUILD / "user" / "elf"
UNOPTIMISED_REPLAY = BUILD / "debug" / "replay"
GUEST_TESTS = BUILD / "user" / "tests"
GUEST_MANIFEST = ROOT / "tests" / "guest" / "manifest"

# To build a student's file. The flags hold paths relative to ROOT.
TOOLCHAIN = BUILD / "user" / "toolchain"
CFLAGS = BUILD / "user" / "cflags"
LDFLAGS = BUILD / "user" / "ldflags"
LIBC = BUILD / "user" / "libc.a"
CRT0 = BUILD / "user" / "crt0.o"
GLIBC_HEADERS = ROOT / "user" / "libc" / "glibc"


def cache() -> Path:
    """For what is downloaded."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pagelab").absolute()


def packages() -> Path:
    """The one tree into which `pagelab fetch` unpacks."""
    return cache() / "packages"


def kernel(build: str = "release") -> Path:
    """The kernel's ELF file; `build` is release or debug."""
    return BUILD / build / "kernel.elf"


def tool(name: str) -> Path:
    """A program that runs on the host."""
    return BUILD / "host" / name
