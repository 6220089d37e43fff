"""pagelab fetch"""

from __future__ import annotations

import argparse
import os
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from pagelab import paths, terminal
from pagelab.errors import UsageError
from pagelab.input import apt, elf, libraries

OTHER_WAY = ("Debian has i386 packages; elsewhere, unpack one and its libraries into a folder, "
             "and give `run` --root FOLDER")
NOT_NEEDED = ("usr/share/doc/", "usr/share/man/", "usr/share/info/", "usr/share/locale/")


def _package(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9+.-]*[a-z0-9+]", name):
        raise argparse.ArgumentTypeError(f"{name!r} is not the name of a Debian package")
    return name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("packages", nargs="+", type=_package, metavar="PACKAGE",
                        help="such as busybox-static, lua5.4 or sqlite3")


def _tidy(name: str) -> str:
    """Relative to the root, above which no name can lead."""
    return posixpath.normpath(f"/{name}").lstrip("/")


def unpack(deb: Path, folder: Path, links: dict[str, str]) -> list[str]:
    """Writes a package's files, only notes where its links lead, and gives the names of both."""
    names = []
    with apt.contents(deb) as files:
        for member in files:
            name = _tidy(member.name)
            if name.startswith(NOT_NEEDED):
                continue
            if member.issym() or member.islnk():
                start = posixpath.dirname(name) if member.issym() else ""
                links[name] = _tidy(posixpath.join(start, member.linkname))
            elif member.isfile() and (source := files.extractfile(member)):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(source.read())
                (folder / name).chmod(0o755 if member.mode & 0o100 else 0o644)
            names.append(name)
    return names


def make_links(folder: Path, links: Mapping[str, str]) -> None:
    """Hard ones, to files, so that nothing in the cache leads out of it."""
    for name, target in links.items():
        for _ in range(libraries.MOST_LINKS):
            target = links.get(target, target)
        if (folder / target).is_file() and not (folder / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            os.link(folder / target, folder / name)


def _move_in(folder: Path) -> None:
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            target = paths.packages() / path.relative_to(folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)


def _programs(names: list[str]) -> list[str]:
    return sorted(posixpath.basename(name) for name in names
                  if posixpath.dirname(name) in libraries.PROGRAM_FOLDERS
                  and (path := paths.packages() / name).is_file() and elf.is_i386(path))


def main(args: argparse.Namespace) -> int:
    wanted = ", ".join(args.packages)
    terminal.note(f"downloading {wanted} for i386, with libraries, into {paths.packages()}")
    with apt.session(wanted, OTHER_WAY) as session:
        # Only simulated: it lists all that the packages depend on.
        plan = session.run("apt-get", "install", "--simulate", *args.packages)
        needed = re.findall(r"^Inst (\S+)", plan, re.MULTILINE)
        if not needed:
            raise UsageError(f"this machine's apt sources have no {wanted}. {OTHER_WAY}")
        # Only success changes the cache.
        tree, links = session.folder / "tree", dict[str, str]()
        held = {deb.name.partition("_")[0]: unpack(deb, tree, links)
                for deb in session.download(*needed)}
        make_links(tree, links)
        _move_in(tree)
    for package in args.packages:
        programs = _programs(held.get(package, []))
        print(f"{package}: `pagelab run` can now run {', '.join(programs)}" if programs
              else f"{package}: fetched; it holds no program itself")
    return 0
