"""Runs user/bench on either kernel, and holds a stopwatch to each of its rounds."""

from __future__ import annotations

import os
import re
import select
import stat
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pagelab import engine, paths
from pagelab.bench.part import Linux
from pagelab.catalog import Value
from pagelab.errors import PagelabError, Timeout
from pagelab.experiment import Experiment, Program
from pagelab.machine import qemu
from pagelab.machine.boot import READ_SIZE, Boot
from pagelab.machine.child import Child
from pagelab.machine.stage import Stage

PROGRAM = "bench"
# An instruction a nanosecond. At the command's usual 32 ns, timer interrupts come 32 times as
# often as on a real machine, and that costs Linux some 4% and pagelab next to nothing.
CLOCK = ("-icount", "shift=0,sleep=off")

# Linux without the defences and the accounting that pagelab does not have either.
LINUX_OPTIONS = ("mitigations=off transparent_hugepage=never init_on_alloc=0 "
                 "cgroup_disable=memory psi=0")
# These only leave out the slowest steps of its boot.
LINUX_QUICK_BOOT = "initcall_blacklist=ftrace_check_for_weak_functions noisapnp cryptomgr.notests"
LINUX_MEMORY_MIB = 320
LINUX_SUCCEEDED = 1  # isa-debug-exit gives 2 * status + 1
LINUX_LOG_LINES = 15

ROUND_LINE = re.compile(r"^(\w+) \[\] count=(\d+) faults=(\d+) swap_ins=(\d+) writebacks=(\d+) "
                        r"idle_ms=(\d+) instructions=(\d+) ", re.MULTILINE)


class Round(NamedTuple):
    """Totals for one timed stretch of the program."""

    operation: str
    attempts: int
    faults: int
    swap_ins: int
    writebacks: int
    idle_ms: int
    instructions: int
    wall_seconds: float
    cpu_seconds: float  # QEMU's


class Stopwatch:
    """Collects the program's output, and notes when each bracket came."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self.output = ""
        self.marks: list[tuple[float, float]] = []

    def cpu_seconds(self) -> float:
        """The wall clock stands in where the host will not tell a child's processor time."""
        if sys.platform == "linux":
            with suppress(OSError):
                return time.clock_gettime(~self.pid << 3 | 2)  # as clock_getcpuclockid(3) has it
        return time.monotonic()

    def feed(self, data: bytes) -> None:
        if brackets := data.count(b"[") + data.count(b"]"):
            self.marks += [(time.monotonic(), self.cpu_seconds())] * brackets
        self.output += data.decode(errors="replace")

    def rounds(self) -> list[Round]:
        rounds = []
        for (name, *words), start, stop in zip(ROUND_LINE.findall(self.output), self.marks[::2],
                                               self.marks[1::2]):
            attempts, faults, swap_ins, writebacks, idle_ms, instructions = map(int, words)
            rounds.append(Round(name, attempts, faults, swap_ins, writebacks, idle_ms, instructions,
                                stop[0] - start[0], stop[1] - start[1]))
        return rounds

    def complaint(self) -> str:
        return "\n".join(line for line in self.output.splitlines() if line.startswith("bench:"))


def on_pagelab(words: Sequence[str], settings: Mapping[str, Value],
               qemu_args: Sequence[str] = ()) -> list[Round]:
    """engine.run gathers events for a few milliseconds, which is too coarse for a stopwatch."""
    experiment = Experiment(settings, [Program.bundled(PROGRAM, *words)])
    with Boot([experiment], engine.Options(qemu_args=[*CLOCK, *qemu_args])) as boot:
        watch = Stopwatch(boot.child.process.pid)
        while not boot.finished:
            select.select(boot.descriptors(), [], [], engine.POLL_SECONDS)
            for _, event in boot.poll():
                if event["event"] == "output":
                    watch.feed(event["data"])
            engine.check_time(boot)
    outcome = boot.outcomes[0]
    if outcome.result["exit_status"] != 0:
        said = "\n".join([*outcome.messages, watch.complaint()]).strip()
        raise PagelabError(f"the benchmark failed on pagelab:\n{said}")
    return watch.rounds()


def cpio_entry(name: str, mode: int, data: bytes = b"") -> bytes:
    """The "newc" format: inode, mode, owner, group, links, time, size, four device numbers,
    the name's size and a checksum."""
    fields = (0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0)
    header = ("070701" + "".join(f"{field:08x}" for field in fields) + name + "\0").encode()
    return header + bytes(-len(header) % 4) + data + bytes(-len(data) % 4)


def initramfs(linux: Linux) -> bytes:
    return b"".join([
        cpio_entry("init", stat.S_IFREG | 0o755, (paths.PROGRAMS / PROGRAM).read_bytes()),
        cpio_entry("brd.ko", stat.S_IFREG | 0o644, linux.ram_disk_module.read_bytes()),
        cpio_entry("proc", stat.S_IFDIR | 0o755), cpio_entry("dev", stat.S_IFDIR | 0o755),
        cpio_entry("TRAILER!!!", 0)])


def on_linux(words: Sequence[str], linux: Linux, workdir: Path) -> list[Round]:
    archive, log = workdir / "initramfs", workdir / "linux.log"
    archive.write_bytes(initramfs(linux))
    with Stage() as stage:
        pipe, events, channel = stage.pipe("events")
        with open(channel, "wb"), open(log, "wb") as console:
            child = Child([
                *qemu.machine(LINUX_MEMORY_MIB, pipe, real_time=False), *qemu.quick_firmware(),
                "-display", "none", "-serial", "stdio",
                "-kernel", str(stage.link("kernel", linux.kernel)),
                "-initrd", str(stage.link("initrd", archive)), "-append",
                f"{LINUX_OPTIONS} {LINUX_QUICK_BOOT} console=ttyS0 quiet panic=-1 -- "
                + " ".join(words), *CLOCK, *qemu.user_arguments()],
                subprocess.DEVNULL, console.fileno(), [channel], stage.folder)
        stage.callback(child.stop)
        watch = Stopwatch(child.process.pid)
        while select.select([events], [], [], engine.EXPERIMENT_SECONDS)[0]:
            if not (data := os.read(events, READ_SIZE)):
                break
            watch.feed(data)
        else:
            raise Timeout(f"time-out: Linux said nothing for {engine.EXPERIMENT_SECONDS} seconds")
        assert child.process.stderr
        said = child.process.stderr.read().decode(errors="replace")
        if child.process.wait() == LINUX_SUCCEEDED and watch.rounds() and not watch.complaint():
            return watch.rounds()
    last_lines = log.read_text(errors="replace").splitlines()[-LINUX_LOG_LINES:]
    raise PagelabError("\n".join(filter(None, [
        f"the benchmark failed on Linux {linux.version}, which must be built for 32-bit x86:",
        watch.complaint(), said.strip(), *last_lines])))
