"""Runs the C unit tests, then pytest, and ends with one line that counts both.

usage: run_tests.py [UNIT_TEST_PROGRAM...] -- [PYTEST_ARGUMENT...]
"""

import subprocess
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

REPORT = Path("build/test/pytest.xml")
UNIT_SECONDS = 120
PYTEST_FOUND_NOTHING = 5


def run_unit(program: str) -> Counter[str]:
    """Shows a program's output only if it failed. A crash counts as one failure."""
    run = subprocess.run(["timeout", str(UNIT_SECONDS), program], stdout=subprocess.PIPE,
                         stderr=subprocess.STDOUT, text=True, errors="replace")
    passed = run.stdout.count("[       OK ]")
    failed = max(run.stdout.count("[ RUN      ]") - passed, 1) if run.returncode else 0
    if failed:
        print(run.stdout)
    print(f"{program}: {'FAILED' if failed else 'ok'} ({passed + failed})", flush=True)
    return Counter(passed=passed, failed=failed)


def run_pytest(arguments: list[str]) -> Counter[str]:
    REPORT.unlink(missing_ok=True)
    status = subprocess.call([sys.executable, "-m", "pytest", f"--junitxml={REPORT}", *arguments])
    counts: Counter[str] = Counter()
    for case in ElementTree.parse(REPORT).iter("testcase") if REPORT.exists() else ():
        tags = {child.tag for child in case}
        counts["failed" if tags & {"failure", "error"} else
               "skipped" if "skipped" in tags else "passed"] += 1
    if status not in (0, PYTEST_FOUND_NOTHING):
        counts["failed"] = max(counts["failed"], 1)
    return counts


def main(words: list[str]) -> int:
    split = words.index("--")
    counts = sum(map(run_unit, words[:split]), Counter[str]()) + run_pytest(words[split + 1:])
    if counts["skipped"]:
        print(f"{counts['skipped']} skipped, for the reasons above")
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 1 if counts["failed"] or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
