"""The files that one QEMU is given."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path


class Stage(ExitStack):
    """A folder that lasts as long as the `with` block, and whose name QEMU can take.

    QEMU cuts names at commas and spaces. /dev/fd/N would avoid that, but on macOS and BSD all who
    open it share one offset, and QEMU opens a kernel twice.
    """

    def __init__(self) -> None:
        super().__init__()
        usual = tempfile.gettempdir()
        parent = usual if re.fullmatch(r"[\w/.+-]+", usual, re.ASCII) else "/tmp"
        self.folder = Path(tempfile.mkdtemp(prefix="pagelab-", dir=parent))
        self.callback(shutil.rmtree, self.folder, ignore_errors=True)

    def link(self, name: str, target: Path) -> Path:
        (self.folder / name).symlink_to(target.absolute())
        return self.folder / name

    def pipe(self, name: str) -> tuple[Path, int, int]:
        """Gives its name, the end to read, and a writing end for the caller to close.

        The child should inherit that end: the pipe then ends when the child does, and no sooner.
        """
        path = self.folder / name
        os.mkfifo(path)
        reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        self.callback(os.close, reader)
        return path, reader, os.open(path, os.O_WRONLY)
