"""pagelab doctor"""

from __future__ import annotations

import argparse
import struct
import subprocess
import sys
import time
from collections.abc import Callable

from pagelab import build, catalog, engine, options, paths, terminal
from pagelab.errors import PagelabError
from pagelab.experiment import Experiment
from pagelab.machine import qemu

# Belady's string, on which fifo with 3 frames has a known number of faults.
STRING = (0, 1, 2, 3, 0, 1, 4, 0, 1, 2, 3, 4)
KNOWN_FAULTS = 9
BOOT_SECONDS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)


def check_packages(purpose: str) -> str:
    advice = subprocess.run([paths.SETUP, "--advice", purpose], capture_output=True,
                            text=True).stdout.strip()
    if advice:
        raise PagelabError(f"some are missing; install them with:\n{advice}")
    return "all there"


def check_build() -> str:
    build.refresh()
    return f"{len(catalog.policies())} policies in {paths.kernel()}"


def check_boot(path: str) -> str:
    start = time.monotonic()
    with options.workdir() as workdir:
        words = workdir / "references"
        words.write_bytes(b"".join(struct.pack("<I", page << 1) for page in STRING))
        experiment = Experiment.replay(words, len(STRING), len(set(STRING)),
                                       {"policy": "fifo", "frames": 3})
        outcome = engine.run_one(experiment,
                                 engine.Options(boot=path, deadline=start + BOOT_SECONDS))
    faults = outcome.result["faults"]
    if faults != KNOWN_FAULTS:
        raise PagelabError(f"fifo took {faults} faults on Belady's string, not {KNOWN_FAULTS}")
    return f"fifo takes {faults} faults on Belady's string ({time.monotonic() - start:.2f} s)"


def main(args: argparse.Namespace) -> int:
    # A name, the check, and whether replay and run need it to pass.
    checks: list[tuple[str, Callable[[], str], bool]] = [
        ("Python", lambda: f"{sys.version.split()[0]} at {sys.executable}", True),
        ("QEMU", lambda: f"{qemu.require_version()} at {qemu.find()}", True),
        ("build", check_build, True),
        ("direct boot", lambda: check_boot("direct"), True),
        ("GRUB boot", lambda: check_boot("grub"), False),
    ]
    if not paths.INSTALLED:
        checks[1:1] = [("packages to run", lambda: check_packages("run"), False),
                       ("packages to test", lambda: check_packages("test"), False)]
    found, healthy = [], True
    for name, check, required in checks:
        try:
            blocked = name.endswith("boot") and not healthy
            state, detail = ("skipped", "mend the above first") if blocked else ("ok", check())
        except (PagelabError, OSError) as error:
            state, detail = "FAILED" if required else "warning", str(error)
            healthy &= not required
        found.append({"name": name, "ok": state == "ok", "required": required, "detail": detail})
        if not args.json:
            print(f"{state:8} {name}: {terminal.printable(detail)}", flush=True)
    if args.json:
        terminal.print_json({"ok": healthy, "checks": found})
    return 0 if healthy else PagelabError.status
