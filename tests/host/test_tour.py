"""The tour that `make run` shows."""

import re
import shlex

import pytest
from shells import Shell


@pytest.fixture(scope="module")
def tour(pagelab):
    """As `make run` starts it, with no terminal. The user's settings must not bend it."""
    return pagelab("shell", "--tour", "--boot", "grub", "--timeout", 200,
                   "--policy", "mru", "--set", "load_ref=0", "--set", "prepage=4").stdout


def figures(tour):
    return {label: int(value) for label, value in
            re.findall(r"^  (\S.*?) +(\d+)(?: faults|% CPU)", tour, re.M)}


def test_it_reaches_the_textbooks_answers_and_ends_by_itself(tour):
    found = figures(tour)
    assert [found[policy] for policy in ("fifo", "lru", "opt")] == [15, 12, 9]
    assert (found["fifo, 3 frames"], found["fifo, 4 frames"]) == (9, 10)
    assert found["2 processes"] > 85 and found["8 processes"] < 15
    assert found["8, with load control"] >= 70
    assert "for your own computer's prompt" in tour
    assert "pagelab>" not in tour and max(map(len, tour.splitlines())) <= 80


def test_the_matrix_figures_are_those_of_a_batch_run(tour, pagelab):
    for order in ("rows", "columns"):
        assert figures(tour)[f"by {order}"] == pagelab.json("run", "matrix", order)["faults"]


@pytest.mark.soak
def test_the_commands_that_it_suggests_run(tour, pagelab):
    commands = re.findall(r"\./pagelab (.*)", tour)
    assert len(commands) == 4
    for command in commands:
        pagelab(*shlex.split(command))


def test_on_a_terminal_ctrl_c_skips_to_the_shell_with_the_users_settings():
    shell = Shell("--tour", "--frames", 20)
    try:
        shell.expect("1. One reference")
        shell.type("\x03")
        assert "load control" not in shell.answer()
        assert (shell.setting("frames"), shell.setting("policy")) == ("20", "clock")

        shell.enter("tour")
        shell.expect("1. One reference")
        shell.type("\x1a")
        assert "load control" not in shell.answer()
        assert (shell.setting("frames"), shell.setting("policy")) == ("20", "clock")
        assert len(shell.processes()) == 1
        shell.leave()
    finally:
        shell.__exit__()
