"""One boot of the kernel, or one run of the native engine, from its start to its verdict."""

from __future__ import annotations

import os
import select
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from pagelab import paths
from pagelab.errors import PagelabError, Panic, QemuError, UsageError
from pagelab.experiment import REFERENCES, Event, Experiment, Outcome
from pagelab.machine import archive, qemu
from pagelab.machine.child import Child
from pagelab.machine.events import Decoder
from pagelab.machine.stage import Stage

READ_SIZE = 1 << 16
# A QEMU that is too old may hang without a word, so after so long a silence we ask its version.
SUSPICIOUS_SECONDS = 3
# The run that logs a triple fault gets so many times as long as the first, and so much more.
LOGGING_SLOWDOWN, LOGGING_SECONDS = 10, 30
# Keys are not typed again, so the shell will mostly just wait.
LOGGING_SECONDS_AT_THE_CONSOLE = 5


class Options(NamedTuple):
    """How to run experiments. Only `build` can change a result."""

    engine: str = "kernel"  # or native
    boot: str = "direct"  # or grub
    deadline: float | None = None  # by time.monotonic(), for all the work
    build: str = "release"  # or debug
    qemu_args: Sequence[str] = ()
    interactive: bool = False  # real time, and the serial port on the child's stdin and stdout
    display: str = "none"  # QEMU's name for a kind of window


class Boot:
    """Runs experiments that have the same boot settings, one after another.

    Call poll() whenever one of descriptors() is readable, and now and then besides, until
    `finished`. Leaving the `with` block stops the machine.
    """

    def __init__(self, experiments: Sequence[Experiment], options: Options) -> None:
        self.experiments, self.options = experiments, options
        self.outcomes = [Outcome() for _ in experiments]
        self.completed = 0  # experiments that have their result
        self.finished = False
        self.seen: dict[str, Event] = {}  # the first of each kind
        self.progress_time = time.monotonic()  # of the start, or of the last result
        self._start_time = self.progress_time
        self._logs_exceptions = False
        self._doubt_version = options.engine == "kernel"
        self._decoder = Decoder()
        self._complaints = b""
        self._resources = ExitStack()

    def __enter__(self) -> Boot:
        with ExitStack() as on_failure:
            on_failure.push(self._resources)
            self._stage = self._resources.enter_context(Stage())
            pipe, self.events, channel = self._stage.pipe("events")
            try:
                native = self.options.engine == "native"
                self.child = self._start_native(channel) if native else self._start_qemu(
                    pipe, channel)
                self._resources.callback(self.child.stop)
            finally:
                os.close(channel)
            assert self.child.process.stderr
            self.errors = self.child.process.stderr.fileno()
            for descriptor in self.descriptors():
                os.set_blocking(descriptor, False)
            on_failure.pop_all()
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        self._resources.close()

    def descriptors(self) -> list[int]:
        return [self.events, self.errors]

    def poll(self) -> Iterator[tuple[int, Event]]:
        """Gives the events that have come, each with the index of its experiment.

        Raises whatever the machine died of.
        """
        complaint, data = _read(self.errors), _read(self.events)
        self._complaints = (self._complaints + (complaint or b""))[-READ_SIZE:]
        for event in self._decoder.feed(data or b""):
            index = min(self.completed, len(self.outcomes) - 1)
            self.seen.setdefault(event["event"], event)
            self.outcomes[index].add(event)
            if event["event"] == "result":
                self.completed += 1
                self.progress_time = time.monotonic()
            yield index, event
        if data == b"" and complaint == b"":
            self.finished = True
            self._judge(self.child.process.wait())
        elif time.monotonic() > self.progress_time + SUSPICIOUS_SECONDS:
            self.check_version()

    def check_version(self) -> None:
        """Blames QEMU's age, if it is to blame, for a kernel that has said nothing."""
        if self._doubt_version and not self.seen:
            self._doubt_version = False
            qemu.require_version()

    def _start_native(self, channel: int) -> Child:
        first = self.experiments[0]
        if not first.references:
            raise UsageError("the native engine only replays references; "
                             "a program needs --engine kernel")
        path = self._stage.folder / "jobs"
        path.write_bytes(archive.jobs(self.experiments))
        with open(path, "rb") as jobs:
            return Child([str(paths.tool("native")), str(first.files[REFERENCES]),
                          *archive.setting_words(archive.boot_settings(first))], jobs, channel,
                         folder=self._stage.folder)

    def _start_qemu(self, pipe: Path, channel: int) -> Child:
        options = self.options
        contents = archive.files(self.experiments)
        command = qemu.machine(archive.memory_mib(self.experiments, contents), pipe,
                               real_time=options.interactive)
        module = self._stage.folder / "archive.tar"
        with open(module, "wb") as file:
            archive.write(file, contents, archive.jobs(self.experiments))
        command += [*self._boot_medium(module), "-display", options.display]
        if options.display != "none":
            command += ["-vga", "std"]
        if options.interactive:
            command += ["-chardev", "stdio,id=serial,signal=off", "-serial", "chardev:serial"]
        command += [*options.qemu_args, *qemu.user_arguments()]
        if self._logs_exceptions:  # the last -d and -D are the ones that count
            command += ["-d", "int,cpu_reset", "-D", "/dev/stderr"]
        at_console = options.interactive and not self._logs_exceptions
        serial = subprocess.PIPE if at_console else subprocess.DEVNULL
        try:
            return Child(command, serial, serial, [channel], self._stage.folder)
        except OSError as error:
            raise QemuError(f"cannot start {command[0]}: {error.strerror}") from None

    def _boot_medium(self, module: Path) -> list[str]:
        """QEMU's arguments for the boot path."""
        kernel = paths.kernel(self.options.build)
        command_line = " ".join(archive.setting_words({
            "console": "screen" if self.options.interactive else "events",
            "tsc_khz": qemu.TSC_KHZ, **archive.boot_settings(self.experiments[0])}))
        if self.options.boot == "grub":
            from pagelab.machine import iso

            image = self._stage.folder / "pagelab.iso"
            iso.make(image, kernel, module, command_line)
            return ["-drive", f"file={image},media=cdrom,format=raw", "-boot", "order=d"]
        firmware = qemu.quick_firmware() if self.options.display == "none" else []
        return [*firmware, "-kernel", str(self._stage.link("kernel.elf", kernel)),
                "-append", command_line, "-initrd", str(module)]

    def _log_of_another_run(self) -> str:
        """The end of QEMU's log of exceptions. The same command makes the same run."""
        now = time.monotonic()
        deadline = now + LOGGING_SECONDS + LOGGING_SLOWDOWN * (now - self._start_time)
        if self.options.interactive and self.seen:
            deadline = now + LOGGING_SECONDS_AT_THE_CONSOLE
        deadline = min(deadline, self.options.deadline or deadline)
        again = Boot(self.experiments, self.options._replace(qemu_args=(), display="none"))
        again._logs_exceptions = True
        log = b""
        with again:
            while (seconds := deadline - time.monotonic()) > 0:
                select.select(again.descriptors(), [], [], seconds)
                _read(again.events)
                if (data := _read(again.errors)) == b"":
                    break
                log = (log + (data or b""))[-READ_SIZE:]
        return log.decode(errors="replace")

    def _panic(self, text: str) -> Panic:
        from pagelab.machine import crash

        if text.startswith("kernel panic: double fault\n"):
            qemu.require_version()
        return crash.panic(text, paths.kernel(self.options.build))

    def _triple_fault(self) -> PagelabError:
        from pagelab.machine import crash

        return crash.triple_fault(self._log_of_another_run(), paths.kernel(self.options.build),
                                  started=bool(self.seen))

    def _judge(self, status: int) -> None:
        """Returns only if the machine did all that it was asked."""
        native = self.options.engine == "native"
        said = self._complaints.decode(errors="replace").strip()
        if "panic" in self.seen:
            text = self.seen["panic"]["text"].rstrip()
            raise Panic(f"the native engine stopped: {text}") if native else self._panic(text)
        if "error" in self.seen:
            raise UsageError(self.seen["error"]["text"])
        if self._decoder.unreadable and status in (0, qemu.ALL_JOBS_RAN) and "done" in self.seen:
            raise Panic(f"cannot read the event {self._decoder.unreadable[:200]!r}")
        if "done" in self.seen and status == (0 if native else qemu.ALL_JOBS_RAN):
            if self.completed == len(self.experiments) or self.options.interactive:
                return
            raise PagelabError("the machine was switched off before the experiment had ended")
        ending = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        if native:
            raise Panic(f"the native engine {ending}\n{said}".strip())
        self.check_version()
        if status == qemu.PANIC:
            raise Panic("kernel panic, with no readable message")
        if status == 0 and self.options.display != "none" and self.seen:
            return  # the window was closed
        if status == 0 and "terminating on signal" not in said:
            raise self._triple_fault()
        what = "QEMU" if self.seen else "QEMU did not start the kernel: it"
        raise QemuError(f"{what} {ending}\n{said}".strip())


def _read(descriptor: int) -> bytes | None:
    """What has come: None for nothing yet, and empty at the end."""
    try:
        return os.read(descriptor, READ_SIZE)
    except BlockingIOError:
        return None
