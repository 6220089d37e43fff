"""An instructor's sheet: each question of a handout, what its commands print, and the answer."""

from __future__ import annotations

import re
import shlex
import subprocess
import sys
import textwrap
from collections.abc import Iterator

from pagelab import paths
from pagelab.errors import PagelabError, UsageError
from pagelab.lab import trees
from pagelab.lab.model import Lab

COMMANDS = re.compile(r"^ *```sh\n(.*?)^ *```\n?", re.M | re.S)
LINES_SHOWN = 60


def numbered(text: str) -> list[str]:
    """The items of a numbered list."""
    return [textwrap.dedent("   " + item).strip()
            for item in re.split(r"(?m)^\d\. ", text)[1:]]


def questions(lab: Lab) -> list[str]:
    section = re.search(r"^## Measure\n(.*?)(?=^## |\Z)", trees.read(paths.ROOT / lab.handout),
                        re.M | re.S)
    return numbered(section[1]) if section else []


def _transcript(line: str) -> str:
    """A line may end with `| grep -oE PATTERN`, to pick a few figures out of much output."""
    command, _, pattern = line.partition(" | grep -oE ")
    run = subprocess.run([sys.executable, paths.ROOT / "pagelab", *shlex.split(command)[1:]],
                         cwd=paths.ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                         stderr=subprocess.STDOUT, text=True, errors="replace")
    lines = [found[0] for found in re.finditer(shlex.split(pattern)[0], run.stdout)
             ] if pattern else run.stdout.splitlines()
    if len(lines) > LINES_SHOWN:
        lines[LINES_SHOWN:] = [f"... and {len(lines) - LINES_SHOWN:,} more lines"]
    lines += [f"(exit status {run.returncode})"] * bool(run.returncode)
    return textwrap.indent("\n".join([f"$ {line}", *lines]), "    ") + "\n\n"


def _with_output(text: str) -> str:
    return COMMANDS.sub(lambda block: "".join(
        _transcript(line.strip()) for line in block[1].splitlines())[:-1], text).strip()


def sheet(lab: Lab) -> Iterator[str]:
    """In Markdown, a paragraph or so at a time, since the commands take a while."""
    if not (paths.ROOT / lab.answers).exists():
        raise UsageError(f"the lab {lab.name} has no {lab.answers}")
    asked, answered = questions(lab), numbered(trees.read(paths.ROOT / lab.answers))
    if len(asked) != len(answered):
        raise PagelabError(f"{lab.handout} has {len(asked)} questions under Measure, but "
                           f"{lab.answers} has {len(answered)} answers")
    yield f"# Answers to {lab.name}, for instructors"
    for number, (question, answer) in enumerate(zip(asked, answered), 1):
        yield f"## Question {number}\n\n{_with_output(question)}"
        yield f"### Answer\n\n{_with_output(answer)}"
