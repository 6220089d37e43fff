"""Gets Debian's i386 packages through the machine's apt sources, and installs nothing."""

from __future__ import annotations

import lzma
import os
import subprocess
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from pagelab import paths
from pagelab.errors import PagelabError, UsageError

APT_SECONDS = 1800

AR_MAGIC = b"!<arch>\n"
AR_HEADER_SIZE = 60

# The host's sources and keys, but lists and state of our own and none of the host's hooks.
CONFIGURATION = """\
#clear APT::Architectures;
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
APT::Architecture "i386";
APT::Architectures { "i386"; };
APT::Install-Recommends "false";
APT::Cmd::Pattern-Only "true";
Acquire::Languages "none";
Dir::State::Lists "FOLDER/lists";
Dir::State::status "FOLDER/status";
Dir::State::extended_states "FOLDER/extended_states";
Dir::Cache "FOLDER/cache";
Dir::Log "FOLDER/cache";
"""


class Apt(NamedTuple):
    """apt as it would be on an i386 machine with nothing installed."""

    folder: Path  # to which it downloads
    wanted: str  # these two are for messages
    other_way: str

    def run(self, program: str, *words: str) -> str:
        try:
            run = subprocess.run([program, "-c", "apt.conf", *words], cwd=self.folder, text=True,
                                 errors="replace", stdin=subprocess.DEVNULL, capture_output=True,
                                 timeout=APT_SECONDS, env={**os.environ, "LC_ALL": "C"})
        except FileNotFoundError:
            raise UsageError(f"downloading {self.wanted} needs {program}. "
                             f"{self.other_way}") from None
        except subprocess.TimeoutExpired:
            raise PagelabError(f"{program} {words[0]} took over {APT_SECONDS} seconds") from None
        if run.returncode != 0:
            raise PagelabError(f"cannot get {self.wanted} from this machine's apt sources: "
                               f"{program} {words[0]} said\n{run.stderr.strip()}\n{self.other_way}")
        return run.stdout

    def download(self, *packages: str) -> list[Path]:
        self.run("apt-get", "download", *packages)
        return sorted(self.folder.glob("*.deb"))


@contextmanager
def session(wanted: str, other_way: str) -> Iterator[Apt]:
    """With fresh lists, in a folder of the cache that goes afterwards."""
    paths.cache().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=paths.cache()) as name:
        folder = Path(name).absolute()
        for part in ("lists/partial", "cache/archives/partial"):
            (folder / part).mkdir(parents=True)
        (folder / "status").touch()
        (folder / "apt.conf").write_text(CONFIGURATION.replace("FOLDER", str(folder)))
        apt = Apt(folder, wanted, other_way)
        apt.run("apt-get", "update")
        yield apt


def _seek_data(package: IO[bytes]) -> None:
    """A .deb is an ar archive, whose member data.tar.* holds the files."""
    if package.read(len(AR_MAGIC)) != AR_MAGIC:
        raise ValueError("it is not a Debian package")
    while not (header := package.read(AR_HEADER_SIZE)).startswith(b"data.tar"):
        if not (digits := header[48:58].strip()).isdigit():
            raise ValueError("it is damaged or cut short")
        package.seek(int(digits) + int(digits) % 2, os.SEEK_CUR)
    if header.startswith(b"data.tar.zst"):
        raise ValueError("it is packed with zstd, as Ubuntu's are; Debian's can be read")


@contextmanager
def contents(deb: Path) -> Iterator[tarfile.TarFile]:
    """The files of a package, to be read once and in order."""
    try:
        with open(deb, "rb") as package:
            _seek_data(package)
            with tarfile.open(fileobj=package, mode="r|*") as files:
                yield files
    except (ValueError, EOFError, tarfile.TarError, lzma.LZMAError, zlib.error) as error:
        raise UsageError(f"cannot read {deb}: {error}") from None
