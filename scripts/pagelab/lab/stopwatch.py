"""Time limits that a busy host does not shorten, so that it costs no student a point."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

NANOSECONDS = 1e9


def _threads(pid: int) -> Iterator[Path]:
    """Those of a process and of its descendants, as Linux shows them."""
    with suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            yield thread
            with suppress(OSError):
                for child in (thread / "children").read_text().split():
                    yield from _threads(int(child))


class Stopwatch:
    """Counts the time that a process spends running or asleep, but not in wait for a CPU.

    It must be read often. Where there is no /proc it counts all time.
    """

    def __init__(self, pid: int) -> None:
        self.pid, self.last_read = pid, time.monotonic()
        self.asleep = 0.0
        self.running: dict[Path, float] = {}  # by thread

    def seconds(self) -> float:
        busy = False
        for thread in _threads(self.pid):
            with suppress(OSError, IndexError):
                self.running[thread] = int(
                    (thread / "schedstat").read_text().split()[0]) / NANOSECONDS
                busy |= (thread / "stat").read_text().rpartition(")")[2].split()[0] in "RD"
        now = time.monotonic()
        self.asleep += 0 if busy else now - self.last_read
        self.last_read = now
        return self.asleep + sum(self.running.values())
