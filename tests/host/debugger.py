"""Drives `pagelab debug`: in a batch, or through a terminal as a person would."""

import codecs
import os
import pty
import re
import select
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from pagelab import paths

COMMAND = [str(paths.ROOT / "pagelab"), "debug"]
PATIENCE = 120
MARK = "@@@"


def batch(subject, commands, *options, status=0):
    """Gives what was printed up to the first stop, and then by each command, errors included."""
    words = [word for command in commands for word in ("--ex", rf"echo {MARK}\n", "--ex", command)]
    run = subprocess.run(
        [*COMMAND, "--batch", *map(str, options), *words, *map(str, subject)], text=True,
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        timeout=PATIENCE)
    assert not re.search("Traceback|Python Exception|warning:|corrupt", run.stdout), run.stdout
    assert run.returncode == status, run.stdout
    return run.stdout.split(f"{MARK}\n")


class Transcript:
    """The same, looked up by command. One that is given several times is told apart by index."""

    def __init__(self, subject, commands, *options, status=0):
        self.commands = commands
        self.first, *self.outputs = batch(subject, commands, *options, status=status)
        assert len(self.outputs) == len(commands), self.first

    def all(self, command):
        return [text for given, text in zip(self.commands, self.outputs) if given == command]

    def __getitem__(self, command):
        return self.all(command)[0]


def rows(table):
    """A table's rows as dictionaries, cut at the columns of its heading."""
    heading, *lines = table.splitlines()
    names = [(match[0], match.start()) for match in re.finditer(r"\S+", heading)]
    ends = [start for _, start in names[1:]] + [None]
    return [{"mark": line[:names[0][1]].strip(),
             **{name: line[start:end].strip() for (name, start), end in zip(names, ends)}}
            for line in lines if not line.endswith(".")]


def functions(backtrace):
    return re.findall(r"^#\d+ +(?:0x\w+ in )?(<.*?>|\S+) \(", backtrace, re.MULTILINE)


class Conversation:
    """Waits for text from a descriptor."""

    def __init__(self, descriptor):
        self.descriptor, self.unread = descriptor, ""
        self.decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")

    def expect(self, pattern):
        """Gives all that came up to the end of the pattern."""
        deadline = time.monotonic() + PATIENCE
        while not (match := re.search(pattern, self.unread)):
            ready = select.select([self.descriptor], [], [], max(deadline - time.monotonic(), 0))[0]
            data = os.read(self.descriptor, 65536) if ready else b""
            assert data, f"no {pattern!r} in {self.unread!r}"
            self.unread += self.decoder.decode(data)
        text, self.unread = self.unread[:match.end()], self.unread[match.end():]
        return text


@contextmanager
def started(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def on_terminal(command, home):
    """Gives the process and its terminal, on which Ctrl-C is a signal."""
    ours, theirs = pty.openpty()
    try:
        with started(["setsid", "--ctty", *command], stdin=theirs, stdout=theirs,
                     stderr=theirs, env={**os.environ, "TERM": "dumb", "HOME": str(home)}) as child:
            yield child, Conversation(ours)
    finally:
        os.close(ours)
        os.close(theirs)


def children(pid):
    """The command line of each child, by its pid."""
    pids = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return {int(child): Path(f"/proc/{child}/cmdline").read_text().split("\0") for child in pids}


def all_end(pids):
    def runs(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + PATIENCE
    while any(map(runs, pids)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not any(map(runs, pids))
