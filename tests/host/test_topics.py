"""docs/topics.md: every file that it names exists, and every command runs."""

import re
import shlex

import pytest

from pagelab import catalog, paths

PAGE = paths.ROOT / "docs" / "topics.md"
ROWS = [line.strip("| ").split(" | ") for line in PAGE.read_text().splitlines()
        if line.startswith("| ") and not line.startswith("| Topic")]
SLOW = re.compile(r"pagelab (debug|bench|report)|--run|thrash|latency|--policy lru loop")


def quoted(column):
    return [text for row in ROWS for text in re.findall(r"`([^`]+)`", row[column])]


def test_each_topic_has_a_command_and_a_file():
    assert len(ROWS) > 50
    assert [row for row in ROWS if "`./pagelab " not in row[1] or "`" not in row[2]] == []


def test_the_files_and_the_linked_pages_exist():
    links = [f"docs/{link}" for link in re.findall(r"\]\((.+?)\)", PAGE.read_text())]
    assert [name for name in quoted(2) + links if not (paths.ROOT / name).is_file()] == []


def test_no_bundled_policy_remedy_or_demonstration_is_left_out():
    text = PAGE.read_text()
    remedies = [f"mm/remedy/{path.name}" for path in paths.ROOT.glob("mm/remedy/*.c")]
    demos = [f" {path.stem}`" for path in paths.ROOT.glob("user/demos/*.c")]
    documented = (paths.ROOT / "docs" / "policies.md").read_text()
    policies = [f"mm/policy/{name}.c" for name in catalog.policies() if f"`{name}`" in documented]
    assert [name for name in remedies + demos + policies if name not in text] == []


@pytest.mark.parametrize("command", [
    pytest.param(command, marks=[pytest.mark.soak] if SLOW.search(command) else [])
    for command in quoted(1)])
def test_the_command_runs(pagelab, tmp_path, command):
    (tmp_path / "build").symlink_to(paths.BUILD)
    run = pagelab(*shlex.split(command)[1:], cwd=tmp_path)
    assert run.stdout + run.stderr
