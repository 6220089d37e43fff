"""The ways a command fails. main prints the message and exits with the status."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


class PagelabError(Exception):
    """A failure that the user is told of in words, without a traceback."""

    status = 125


class UsageError(PagelabError):
    """Bad usage or bad input."""

    status = 2


class BuildError(PagelabError):
    """The checkout does not build, or a tool that builds it is missing."""


class QemuError(PagelabError):
    """QEMU is missing, is too old, or did not start the kernel."""


class Crash(PagelabError):
    """The kernel died. `places` says where, innermost first, as far as that is known."""

    def __init__(self, text: str, places: Sequence[tuple[str, str, int]] = ()) -> None:
        super().__init__(text)
        self.places = places  # each a function, a file and a line


class Panic(Crash):
    """The kernel found a bug in itself, or in a policy."""


class TripleFault(Crash):
    """The CPU could not deliver an exception and reset."""


class Timeout(PagelabError):
    """The time limit passed."""

    status = 124


def nearest(name: str, known: Iterable[str], cutoff: float = 0.5) -> str | None:
    """What a misspelt name was meant to be. `cutoff` is how alike they must be, from 0 to 1."""
    import difflib

    return next(iter(difflib.get_close_matches(name.lower(), known, n=1, cutoff=cutoff)), None)


def unknown(kind: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a misspelt name: it offers the nearest of `known`, or else all of them."""
    names = list(known)
    meant = nearest(name, names)
    advice = f"did you mean {meant!r}?" if meant else f"choose from {', '.join(names)}"
    return UsageError(f"unknown {kind} {name!r}: {advice}")
