"""A command on a terminal of its own, to type at."""

import codecs
import os
import pty
import select
import subprocess
import termios

PATIENCE_SECONDS = 120


class Console:
    def __init__(self, command, **environment):
        self.keyboard, self.terminal = pty.openpty()
        self.first_modes = self.modes()
        self.text, self._read_to = "", 0
        # A read may end inside a character.
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        # setsid makes it the controlling terminal, so that Ctrl-C could become a signal.
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *map(str, command)], stdin=self.terminal, stdout=self.terminal,
            stderr=self.terminal, env={**os.environ, "TERM": "xterm", **environment})

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.process.kill()
        self.process.wait()
        os.close(self.keyboard)
        os.close(self.terminal)

    def modes(self):
        return termios.tcgetattr(self.terminal)

    def type(self, keys):
        os.write(self.keyboard, keys.encode())

    def _read(self, seconds):
        ready = select.select([self.keyboard], [], [], seconds)[0]
        if ready:
            self.text += self._decoder.decode(os.read(self.keyboard, 1 << 16))
        return ready

    def _wait_until(self, condition, what):
        for _ in range(PATIENCE_SECONDS * 20):
            ended = self.process.poll() is not None
            while self._read(0 if ended else 0.05) and not condition():
                pass
            if condition() or ended:
                break
        assert condition(), f"waited in vain for {what} after:\n{self.text[-2000:]}"

    def expect(self, text):
        """Reads on until `text` appears, and gives what came before it since the last call."""
        start = self._read_to
        self._wait_until(lambda: text in self.text[start:], repr(text))
        self._read_to = self.text.index(text, start) + len(text)
        return self.text[start:self._read_to - len(text)]

    def finish(self):
        """Reads to the end, and gives the exit status."""
        self._wait_until(lambda: self.process.poll() is not None, "the end")
        while self._read(0):
            pass
        return self.process.returncode
