"""`make fuzz` builds each target, and finds nothing in a short run."""

import re
import shutil
import subprocess

import pytest

from pagelab import paths


@pytest.mark.soak
@pytest.mark.skipif(not shutil.which("clang"), reason="libFuzzer needs clang")
def test_each_parser_survives():
    run = subprocess.run(["make", "fuzz", "FUZZ_SECONDS=5"], cwd=paths.ROOT, capture_output=True,
                         text=True, timeout=600)
    assert run.returncode == 0, run.stdout + run.stderr
    finished = re.findall(r"fuzzing (\w+) for .*\nDone [1-9]\d* runs", run.stdout)
    assert sorted(finished) == ["boot_info", "elf", "settings", "tar"]
