"""The package for students' machines: the finished programs, and no solution's source."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from pagelab import paths
from pagelab.errors import PagelabError
from pagelab.lab import course, trees


def replace_sources(home: Path, words: Sequence[str]) -> None:
    """Leaves in an installed copy only the sources that `pagelab lab start WORDS` hands out."""
    for entry in home.iterdir():
        if entry.is_symlink() or entry.is_file():
            entry.unlink()
        elif entry.name != paths.BUILD.name:
            shutil.rmtree(entry)
    tree = home / paths.COURSE.name
    if subprocess.call([sys.executable, paths.ROOT / "pagelab", "lab", "start", *words, tree],
                       stdout=subprocess.DEVNULL):
        raise PagelabError("LABS must be what `pagelab lab start` takes before the folder")
    shutil.rmtree(tree / ".git", ignore_errors=True)
    shutil.copytree(tree, home, symlinks=True, dirs_exist_ok=True)
    # gdb would show a starter's lines for the finished kernel's.
    for lab in course.choose(trees.record(tree)["labs"]):
        for file in lab.files:
            (home / file).unlink(missing_ok=True)
