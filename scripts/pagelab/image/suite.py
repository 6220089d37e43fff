"""The guest test suite, as tests/guest/manifest lists it."""

from __future__ import annotations

from typing import NamedTuple

from pagelab import catalog, paths
from pagelab.catalog import Value
from pagelab.errors import UsageError
from pagelab.experiment import Experiment, Program

ON_LINUX = {"both": True, "pagelab": False}
# On the kernel's clock. The tests that fill memory take longer on a larger machine.
LIMIT_SECONDS = 600


def program(command: str) -> Program:
    """The guest test, or else the bundled program, that 'PROGRAM ARG...' names."""
    name, *args = command.split()
    if (paths.GUEST_TESTS / name).exists():
        return Program.from_file(paths.GUEST_TESTS / name, *args)
    return Program.bundled(name, *args)


class Entry(NamedTuple):
    """A line of the manifest."""

    on_linux: bool
    settings: tuple[str, ...]
    command: str

    def experiment(self, **changes: Value) -> Experiment:
        return Experiment({**catalog.parse_settings(self.settings), **changes},
                          [program(self.command)])


def manifest() -> list[Entry]:
    entries = []
    for number, line in enumerate(paths.GUEST_MANIFEST.read_text().splitlines(), 1):
        if not line.strip() or line.startswith("#"):
            continue
        where, *words = line.split()
        command = " ".join(word for word in words if "=" not in word)
        if where not in ON_LINUX or not command:
            raise UsageError(f"{paths.GUEST_MANIFEST}:{number}: expected both or pagelab, "
                             "any settings, and a program")
        entries.append(Entry(ON_LINUX[where], tuple(word for word in words if "=" in word),
                             command))
    return entries
