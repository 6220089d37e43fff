"""Gets Linux's kernel and RAM disk module out of Debian's package, without installing it."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from pagelab import paths, terminal
from pagelab.bench.part import Linux
from pagelab.errors import PagelabError, UsageError
from pagelab.input import apt

PACKAGE = "linux-image-686"
OTHER_WAY = f"Debian 12 has it; `--linux FILE.deb` takes the package that {PACKAGE} depends on"


def cache() -> Path:
    return paths.cache() / "linux"


def find(folder: Path) -> Linux | None:
    """What unpack() left in a folder."""
    kernels = sorted(folder.glob("vmlinuz-*"))
    if not kernels or not (folder / "brd.ko").exists():
        return None
    return Linux(kernels[0].name.removeprefix("vmlinuz-"), kernels[0], folder / "brd.ko")


def unpack(deb: Path, folder: Path) -> Linux:
    folder.mkdir(parents=True, exist_ok=True)
    with apt.contents(deb) as files:
        for member in files:
            name = Path(member.name).name
            wanted = re.fullmatch(r"vmlinuz-[\w.+-]+|brd\.ko", name) and member.isfile()
            if wanted and (contents := files.extractfile(member)):
                (folder / name).write_bytes(contents.read())
                if linux := find(folder):
                    return linux
    raise UsageError(f"{deb} does not hold both vmlinuz and brd.ko: give a package with a version "
                     f"in its name, the one that {PACKAGE} depends on")


def download() -> Linux:
    """Fetches the newest from the machine's apt sources. Only success replaces what is cached."""
    terminal.note(f"downloading {PACKAGE} (about 60 MB) into {cache()}")
    with apt.session(PACKAGE, OTHER_WAY) as session:
        real = re.search(r"Depends: (linux-image-\S+)",
                         session.run("apt-cache", "depends", PACKAGE))
        if not real:
            raise PagelabError(f"this machine's apt sources have no {PACKAGE}. {OTHER_WAY}")
        unpack(session.download(real[1])[0], session.folder / "linux")
        shutil.rmtree(cache(), ignore_errors=True)
        (session.folder / "linux").rename(cache())
    linux = find(cache())
    assert linux
    return linux
