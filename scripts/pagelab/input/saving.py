"""Brings back the files that programs wrote in the kernel's store."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from pagelab.errors import UsageError
from pagelab.experiment import Experiment, Outcome


def require_folder(folder: Path) -> None:
    """Refuses one that cannot be written before the work is done, not after."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise UsageError(f"cannot save in {folder}: {existing} is not a folder")
    if not os.access(existing, os.W_OK):
        raise UsageError(f"cannot save in {folder}: permission denied")


def _write(folder: Path, name: str, data: bytes, mode: int) -> None:
    """Whole or not at all. A link in its place is replaced, and none on the way is followed out."""
    target = folder / name
    if not target.parent.resolve().is_relative_to(folder.resolve()) or target.name == "..":
        raise OSError(0, "it leads out of the folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        new = Path(scratch, "new")
        new.touch(0o777 if mode & 0o100 else 0o666)
        new.write_bytes(data)
        new.replace(target)


def save(outcome: Outcome, experiment: Experiment, folder: Path) -> list[str]:
    """Gives the names. A file of --data that is still as it was given is left out."""
    saved, failures = [], []
    folder.mkdir(parents=True, exist_ok=True)
    for file in outcome.files:
        name = os.fsdecode(file["path"].encode("latin-1"))
        given = experiment.files.get(name)
        if given and given.read_bytes() == file["data"]:
            continue
        try:
            _write(folder, name, file["data"], file["mode"])
            saved.append(name)
        except OSError as error:
            failures.append(f"cannot save {folder / name}: {error.strerror}")
    if failures:
        raise UsageError("\n".join(failures) + "\nthe other files were saved" * bool(saved))
    return saved
