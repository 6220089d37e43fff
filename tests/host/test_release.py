"""What was written against release 1.0 keeps working. Its fixtures are never made anew."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from pagelab import catalog, main, paths
from pagelab.lab import model

RELEASE = json.loads((Path(__file__).parent / "fixtures" / "interface-1.0.json").read_text())
SLOW = ("bench",)


def flags(parser):
    """Each option, followed by "=" if it takes a value, and once more for each of its choices."""
    return {flag + "=" * (action.nargs != 0) + choice for action in parser._actions
            for flag in action.option_strings for choice in ["", *(action.choices or [])]}


def keys(value, prefix=""):
    """The path to every key of a JSON value, as in "steps.victim"."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, prefix)}
    if isinstance(value, dict):
        return {key for name, item in value.items()
                for key in (prefix + name, *keys(item, f"{prefix}{name}."))}
    return set()


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_a_command_keeps_its_flags(command):
    assert set(RELEASE["flags"][command].split()) - flags(main.parser_of(command)) == set()


def test_the_policies_stay_and_each_setting_keeps_its_default_and_its_values():
    assert set(RELEASE["policies"].split()) <= set(catalog.policies())
    for name, text in RELEASE["settings"].items():
        default, *values = text.split()
        assert str(catalog.default(name)) == default, name
        assert [str(catalog.parse_value(name, value)) for value in values] == values


@pytest.mark.parametrize("line", [
    pytest.param(line, marks=[pytest.mark.soak] * line.startswith(SLOW))
    for line in RELEASE["keys"]])
def test_the_json_keeps_its_keys(pagelab, tmp_path, line):
    (tmp_path / "clock.c").write_text((paths.ROOT / "mm" / "policy" / "clock.c").read_text())
    answer = pagelab.json(*shlex.split(line), cwd=tmp_path)
    assert answer["schema"] == 1
    assert set(RELEASE["keys"][line].split()) - keys(answer) == set()


def test_the_python_interface_works_as_it_was_and_is_documented(pagelab):
    today = re.search(r"```python\n(.*?)```", (paths.DOCS / "commands.md").read_text(), re.S)[1]
    runs = [pagelab.json("run", "--frames", frames, "sort") for frames in (8, 16)]
    for example in {RELEASE["python"], today}:
        printed = subprocess.check_output([sys.executable, "-c", example], text=True,
                                          cwd=paths.ROOT / "scripts")
        assert printed == "".join(f"{run['faults']} {run['output']}\n" for run in runs)


def test_the_header_of_policies_keeps_its_names():
    header = (paths.ROOT / "mm" / "policy" / "policy.h").read_text()
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    assert set(RELEASE["policy.h"].split()) - set(re.findall(r"\w+", code)) == set()


def test_an_instructors_own_lab_still_loads(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(RELEASE["lab"])
    monkeypatch.setattr(paths, "LABS", tmp_path)
    assert model.labs.__wrapped__()["clock"].points == 100
