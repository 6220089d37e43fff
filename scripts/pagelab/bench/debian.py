"""Gets Linux's kernel and RAM disk module out of Debian's package, without installing it."""

from __future__ import annotations

import lzma
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import zlib
from pathlib import Path
from typing import IO

from pagelab import terminal
from pagelab.bench.part import Linux
from pagelab.errors import PagelabError, UsageError

PACKAGE = "linux-image-686"
OTHER_WAY = f"Debian 12 has it; `--linux FILE.deb` takes the package that {PACKAGE} depends on"
APT_SECONDS = 1800

AR_MAGIC = b"!<arch>\n"
AR_HEADER_SIZE = 60

# The host's sources and keys, but lists and state of our own and none of the host's hooks.
APT_CONFIGURATION = """\
#clear APT::Architectures;
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
APT::Architecture "i386";
APT::Architectures { "i386"; };
Acquire::Languages "none";
Dir::State::Lists "FOLDER/lists";
Dir::State::status "FOLDER/status";
Dir::Cache "FOLDER/cache";
"""


def cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pagelab", "linux")


def find(folder: Path) -> Linux | None:
    """What unpack() left in a folder."""
    kernels = sorted(folder.glob("vmlinuz-*"))
    if not kernels or not (folder / "brd.ko").exists():
        return None
    return Linux(kernels[0].name.removeprefix("vmlinuz-"), kernels[0], folder / "brd.ko")


def _seek_data(package: IO[bytes]) -> None:
    """A .deb is an ar archive, whose member data.tar.* holds the files."""
    if package.read(len(AR_MAGIC)) != AR_MAGIC:
        raise ValueError("it is not a Debian package")
    while not (header := package.read(AR_HEADER_SIZE)).startswith(b"data.tar"):
        if not (digits := header[48:58].strip()).isdigit():
            raise ValueError("it is damaged or cut short")
        package.seek(int(digits) + int(digits) % 2, os.SEEK_CUR)


def unpack(deb: Path, folder: Path) -> Linux:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with open(deb, "rb") as package:
            _seek_data(package)
            with tarfile.open(fileobj=package, mode="r|*") as files:
                for member in files:
                    name = Path(member.name).name
                    wanted = re.fullmatch(r"vmlinuz-[\w.+-]+|brd\.ko", name) and member.isfile()
                    if wanted and (contents := files.extractfile(member)):
                        (folder / name).write_bytes(contents.read())
                        if linux := find(folder):
                            return linux
    except (ValueError, EOFError, tarfile.TarError, lzma.LZMAError, zlib.error) as error:
        raise UsageError(f"cannot read {deb}: {error}") from None
    raise UsageError(f"{deb} does not hold both vmlinuz and brd.ko: give a package with a version "
                     f"in its name, the one that {PACKAGE} depends on")


def _apt(folder: Path, program: str, *words: str) -> str:
    try:
        run = subprocess.run([program, "-c", "apt.conf", *words], cwd=folder, text=True,
                             errors="replace", stdin=subprocess.DEVNULL, capture_output=True,
                             timeout=APT_SECONDS, env={**os.environ, "LC_ALL": "C"})
    except FileNotFoundError:
        raise UsageError(f"downloading Linux needs {program}. {OTHER_WAY}") from None
    except subprocess.TimeoutExpired:
        raise PagelabError(f"{program} {words[0]} took over {APT_SECONDS} seconds") from None
    if run.returncode != 0:
        raise PagelabError(f"cannot get {PACKAGE} from this machine's apt sources: {program} "
                           f"{words[0]} said\n{run.stderr.strip()}\n{OTHER_WAY}")
    return run.stdout


def download() -> Linux:
    """Fetches the newest from the machine's apt sources. Only success replaces what is cached."""
    cache().parent.mkdir(parents=True, exist_ok=True)
    terminal.note(f"downloading {PACKAGE} (about 60 MB) into {cache()}")
    with tempfile.TemporaryDirectory(dir=cache().parent) as name:
        folder = Path(name).absolute()
        for part in ("lists/partial", "cache/archives/partial"):
            (folder / part).mkdir(parents=True)
        (folder / "status").touch()
        (folder / "apt.conf").write_text(APT_CONFIGURATION.replace("FOLDER", str(folder)))
        _apt(folder, "apt-get", "update")
        real = re.search(r"Depends: (linux-image-\S+)",
                         _apt(folder, "apt-cache", "depends", PACKAGE))
        if not real:
            raise PagelabError(f"this machine's apt sources have no {PACKAGE}. {OTHER_WAY}")
        _apt(folder, "apt-get", "download", real[1])
        unpack(next(folder.glob("*.deb")), folder / "linux")
        shutil.rmtree(cache(), ignore_errors=True)
        (folder / "linux").rename(cache())
    linux = find(cache())
    assert linux
    return linux
