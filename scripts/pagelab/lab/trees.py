"""A student's tree: writing one, and reading the work in it."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pagelab import VERSION, paths
from pagelab.errors import UsageError
from pagelab.lab import cutting, upgrade
from pagelab.lab.model import Lab
from pagelab.lab.trials import Moment

# The record's format. Trees outlive releases: docs/teaching.md says what may change.
FORMAT = 1
RECORD = "lab.json"
PRACTICE = "labs/practice.json"

HANDED_OUT = (*paths.SOURCES, "scripts", "docs", "iso", "LICENSE", "README.md", "setup.cfg",
              ".gitignore", ".clang-format", ".clang-tidy", ".devcontainer", ".vscode")
# They build or pack tests that are not handed out, because those hold models and solutions.
LEFT_OUT = ("mk/test.mk", "mk/fuzz.mk", "mk/package.mk")
# Editors and patch leave whole copies of a file under such names.
LITTER = re.compile(r"[.#].*|__pycache__|.*(~|\.(orig|rej|bak|save|pyc|o))")
LARGEST_FILE = 1 << 20
TELLING_LINES = 3

MAKE_RULES = """\
# For the lab. Without link-time optimisation builds are quicker, and backtraces name each function.
LTO ?= 0

.PHONY: test
test:
\t$(Q)$(PYTHON) pagelab lab grade --strict
"""

# What the reference kernel did, by the name of the check.
Expected = Mapping[str, Sequence[Moment]]


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="surrogateescape")


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", errors="surrogateescape")


def files_under(root: Path, names: Sequence[str]) -> Iterator[str]:
    """The files at or below each of `names`, as paths from `root`."""
    for name in names:
        if (root / name).is_dir():
            yield from files_under(root, [f"{name}/{entry}" for entry in sorted(
                os.listdir(root / name)) if not LITTER.fullmatch(entry)])
        elif (root / name).is_file():
            yield name


def copy(names: Sequence[str], source: Path, target: Path) -> None:
    """Keeps the files' times, for make, but not the modes of a read-only installation."""
    for name in names:
        status = (source / name).stat()
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, target / name)
        os.utime(target / name, ns=(status.st_atime_ns, status.st_mtime_ns))
        if status.st_mode & 0o100:
            (target / name).chmod((target / name).stat().st_mode | 0o111)


def starters(lab: Lab) -> dict[str, str]:
    return {file: cutting.cut(lab, file, _read(paths.ROOT / file)) for file in lab.files}


def _code_lines(text: str) -> list[str]:
    lines = ("".join(line.split()) for line in cutting.mask(text).splitlines())
    return [line for line in lines if len(line) > len("continue;")]


def _runs(text: str) -> set[tuple[str, ...]]:
    lines = _code_lines(text)
    return set(zip(*(lines[start:] for start in range(TELLING_LINES))))


def twins(lab: Lab, tree: Path) -> list[str]:
    """The files of a student's tree that have several lines on end in common with the solution."""
    secret = {run for file, starter in starters(lab).items()
              for run in _runs(_read(paths.ROOT / file)) - _runs(starter)
              if not any(line.startswith("#include") for line in run)}
    return [name for name in files_under(tree, HANDED_OUT)
            if name.endswith((".c", ".h", ".md")) and name not in lab.given
            and secret & _runs(_read(tree / name))]


def _sources(tree: Path) -> dict[str, str]:
    return {name: cutting.digest(_read(tree / name))
            for name in files_under(tree, paths.SOURCES)}


def _fill(lab: Lab, names: Sequence[str], tree: Path, practice: Mapping[int, Expected]) -> None:
    copy(names, paths.ROOT, tree)
    (tree / "pagelab").symlink_to("scripts/launch.py")
    cut = starters(lab)
    for file, text in cut.items():
        write(tree / file, text)
    for page in (name for name in lab.withheld if name.endswith(".md")):
        write(tree / page, f"This page is left out: it would give away the lab `{lab.name}`.\n")
    write(tree / "mk/exercise.mk", MAKE_RULES)
    write(tree / "README.md",
          f"# Lab: {lab.name}\n\nThis is pagelab with one part left for you to write. "
          f"Begin with [the handout]({lab.handout}).\n`./pagelab lab grade` marks your work.\n\n"
          + _read(paths.ROOT / "README.md") if "README.md" in names else f"See {lab.handout}.\n")
    write(tree / PRACTICE, json.dumps(practice, separators=(",", ":")) + "\n")
    write(tree / RECORD, json.dumps({
        "format": FORMAT, "lab": lab.name, "release": VERSION,
        "items": {file: " ".join(item.digest for item in cutting.items(text))
                  for file, text in cut.items()},
        "sources": _sources(tree),
    }, indent=1) + "\n")


def _begin_history(lab: Lab, tree: Path) -> None:
    """One commit, so that `git diff` shows the student's work. Without git there is none."""
    # GIT_DIR and its like, as a hook sets them, would send this commit to another repository.
    environment = {key: text for key, text in os.environ.items() if not key.startswith("GIT_")}
    environment.update(GIT_CONFIG_GLOBAL=os.devnull, GIT_CONFIG_NOSYSTEM="1")
    git = ["git", "-c", "user.name=pagelab", "-c", "user.email=", "-c", "init.defaultBranch=main"]
    for words in (["init"], ["add", "."], ["commit", "-m", f"Start the lab {lab.name}"]):
        if not shutil.which("git") or subprocess.run(
                [*git, *words], cwd=tree, env=environment, capture_output=True).returncode:
            shutil.rmtree(tree / ".git", ignore_errors=True)
            return


def require_vacant(target: Path) -> None:
    if os.path.lexists(target) and not (target.is_dir() and not os.listdir(target)):
        raise UsageError(f"{target} exists and is not an empty folder; "
                         "nothing is overwritten, so name another")


def start(lab: Lab, target: Path, practice: Mapping[int, Expected]) -> None:
    """Writes the tree into `target`, which is missing or empty."""
    for name in lab.withheld:
        if not (paths.ROOT / name).exists():
            raise cutting.mismatch(lab, f"there is no {name} to withhold")
    wanted = (*HANDED_OUT, f"labs/{lab.name}.py", cutting.MISSING_HEADER)
    names = [name for name in dict.fromkeys(files_under(paths.ROOT, wanted))
             if name not in (*LEFT_OUT, *lab.withheld, *lab.files)]
    require_vacant(target)
    target.mkdir(parents=True, exist_ok=True)
    # A failure half-way leaves an empty folder, not a part of a tree.
    with tempfile.TemporaryDirectory(prefix=".pagelab-", dir=target) as folder:
        _fill(lab, names, Path(folder), practice)
        _begin_history(lab, Path(folder))
        for entry in os.listdir(folder):
            os.rename(Path(folder, entry), target / entry)


def _load(path: Path) -> Any:
    try:
        return json.loads(_read(path))
    except (ValueError, RecursionError):
        raise UsageError(f"{path} is damaged; `git checkout` can bring it back") from None


def _own_file(folder: Path, name: str) -> Path | None:
    """A file of a submission. A link could lead to the solution, or to another's work."""
    path = folder / name
    if not os.path.lexists(path):
        return None
    if not Path(os.path.realpath(path)).is_relative_to(folder.resolve()):
        raise UsageError(f"{path} is a link that leads out of {folder}")
    if not path.is_file() or path.stat().st_size > LARGEST_FILE:
        raise UsageError(f"{path} is not a regular file of at most {LARGEST_FILE:,} bytes")
    return path


def record(folder: Path) -> dict[str, Any]:
    """What `lab start` noted in a tree; nothing for any other folder."""
    path = _own_file(folder, RECORD)
    if not path:
        return {}
    found = _load(path)
    if isinstance(found, dict) and isinstance(found.get("format"), int):
        if found["format"] > FORMAT:
            raise UsageError(f"{path} has format {found['format']}, and pagelab {VERSION} reads "
                             f"formats up to {FORMAT}: grade it with a later release")
        tables = [found.get("items"), found.get("sources")]
        if isinstance(found.get("lab"), str) and all(
                isinstance(table, dict) and all(isinstance(text, str) for text in table.values())
                for table in tables):
            return found
    raise UsageError(f"{path} is damaged; `git checkout` can bring it back")


def practice() -> dict[int, Expected]:
    """In a student's tree, which has no reference kernel: what that kernel did, by seed."""
    return {int(seed): {name: [Moment(*moment) for moment in moments]
                        for name, moments in checks.items()}
            for seed, checks in _load(paths.ROOT / PRACTICE).items()}


class Work(NamedTuple):
    """The lab's files, as they are to be compiled."""

    files: dict[str, str]
    notes: list[str]


def _changed_elsewhere(lab: Lab, folder: Path, sources: Mapping[str, str]) -> Iterator[str]:
    for name in files_under(paths.ROOT, paths.SOURCES):
        path = folder / name
        if (name in sources and name not in lab.files and path.is_file()
                and path.stat().st_size <= LARGEST_FILE
                and cutting.digest(_read(path)) != sources[name]):
            yield name


def _find(folder: Path, file: str) -> Path | None:
    """An upload may have lost its folders, and an old tree has the file where it then was."""
    names = (file, upgrade.FORMER_PATHS.get(file, file), Path(file).name)
    return next(filter(None, (_own_file(folder, name) for name in names)), None)


def _bring_up_to_date(lab: Lab, file: str, text: str, starter: str, noted: Mapping[str, Any],
                      notes: list[str]) -> str:
    sources, items = noted.get("sources", {}), noted.get("items", {})
    if upgrade.is_due(file, text, sources):
        former = upgrade.FORMER_PATHS.get(file, file)
        given = items.get(former, "").split() or upgrade.handed_out(lab.name, former)
        text, lost = upgrade.merge(file, starter, text, given)
        if lost:
            notes.append(f"this release has its own {', '.join(lost)}, so the changes made to "
                         f"{'them' if lost[1:] else 'it'} in {former} do not count")
    elif file in items and sources.get(file) != cutting.digest(starter):
        text = cutting.merge(file, starter, text, items[file].split())
    else:
        return text
    notes.append(f"{file} has changed since this tree was made, so what was changed or added in "
                 "the tree's was put into the new one")
    return text


def read_work(lab: Lab, folder: Path, today: Mapping[str, str]) -> Work:
    """Takes the lab's files from a folder. `today` has this release's starters, if it has any."""
    if not folder.is_dir():
        raise UsageError(f"there is no folder {folder}")
    noted = record(folder)
    if noted.get("lab", lab.name) != lab.name:
        raise UsageError(f"{folder} is a tree of the lab {noted['lab']!r}, not of {lab.name!r}")
    found = {file: _find(folder, file) for file in lab.files}
    if not any(found.values()) or not (today or all(found.values())):
        missing = [file for file in lab.files if not found[file]]
        raise UsageError(f"{folder} has no {' and no '.join(missing)}")

    work = Work({}, [])
    for file, path in found.items():
        if not path:
            work.files[file] = today[file]
            work.notes.append(f"{file} is missing, so the starter's was used")
        elif today:
            work.files[file] = _bring_up_to_date(lab, file, _read(path), today[file], noted,
                                                 work.notes)
        else:
            work.files[file] = _read(path)
    if changed := list(_changed_elsewhere(lab, folder, noted.get("sources", {}))):
        work.notes.append(f"only {', '.join(lab.files)} will count; changes to "
                          f"{', '.join(changed)} are not handed in")
    return work
