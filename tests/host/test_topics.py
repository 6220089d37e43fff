"""docs/topics.md: every file that it names exists, and every command runs."""

import re
import shlex

import pytest

from pagelab import catalog, paths

PAGE = paths.ROOT / "docs" / "topics.md"
SLOW = re.compile(r"pagelab (debug|bench|report)|--run|thrash|latency|--policy lru loop")


def rows(text):
    return [line.strip("| ").split(" | ") for line in text.splitlines()
            if line.startswith("| ") and not line.startswith("| Topic")]


def quoted(column, table):
    return [text for row in table for text in re.findall(r"`([^`]+)`", row[column])]


ROWS, SHELL_ROWS = map(rows, PAGE.read_text().split("## On a running system"))


def test_each_topic_has_a_command_and_a_file():
    assert len(ROWS) > 50
    assert [row for row in ROWS if "`./pagelab " not in row[1] or "`" not in row[2]] == []


def test_the_files_and_the_linked_pages_exist():
    links = [f"docs/{link}" for link in re.findall(r"\]\((.+?)\)", PAGE.read_text())]
    files = quoted(2, ROWS + SHELL_ROWS)
    assert [name for name in files + links if not (paths.ROOT / name).is_file()] == []


def test_no_bundled_policy_remedy_or_demonstration_is_left_out():
    text = PAGE.read_text()
    remedies = [f"mm/remedy/{path.name}" for path in paths.ROOT.glob("mm/remedy/*.c")]
    demos = [f" {path.stem}`" for path in paths.ROOT.glob("user/demos/*.c")]
    documented = (paths.ROOT / "docs" / "policies.md").read_text()
    policies = [f"mm/policy/{name}.c" for name in catalog.policies() if f"`{name}`" in documented]
    assert [name for name in remedies + demos + policies if name not in text] == []


@pytest.mark.parametrize("command", [
    pytest.param(command, marks=[pytest.mark.soak] if SLOW.search(command) else [])
    for command in quoted(1, ROWS)])
def test_the_command_runs(pagelab, tmp_path, command):
    (tmp_path / "build").symlink_to(paths.BUILD)
    run = pagelab(*shlex.split(command)[1:], cwd=tmp_path)
    assert run.stdout + run.stderr


@pytest.mark.parametrize("row, answer", zip(SHELL_ROWS, [
    "text of hog", r"physical +0x", r"\n[1-9]\d* of \d+ slots in use",
    "clock with 96 frames"], strict=True), ids=[row[0] for row in SHELL_ROWS])
def test_the_shell_answers(pagelab, row, answer):
    typed = "".join(f"{line}\n" for line in quoted(1, [row]))
    assert re.search(answer, pagelab("shell", input=typed + "poweroff\n").stdout)
