"""The shape of scripts/pagelab: a short top, and imports that run one way."""

import ast
import graphlib
import subprocess
import sys

from pagelab import main, paths

TOP = paths.ROOT / "scripts" / "pagelab"
PARTS = {path.stem for path in TOP.glob("*.py")} | {
    path.parent.name for path in TOP.glob("*/__init__.py")}


def imported(path):
    """The packages and top modules that a file imports, even inside a function."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
            for alias in node.names:
                first, *others = prefix + alias.name.split(".")
                if first == "pagelab":
                    yield from PARTS.intersection(others[:1])


def uses():
    graph = {part: set() for part in PARTS}
    for path in TOP.rglob("*.py"):
        part = path.relative_to(TOP).parts[0].removesuffix(".py")
        graph[part] |= set(imported(path)) - {part}
    return graph


def test_the_top_has_at_most_20_modules():
    assert len(list(TOP.glob("*.py"))) <= 20


def test_no_imports_go_round_in_a_circle():
    graph = uses()
    assert "machine" in graph["engine"]
    graphlib.TopologicalSorter(graph).prepare()


def test_commands_holds_the_subcommands_and_nothing_depends_on_it():
    assert {path.stem for path in (TOP / "commands").glob("[!_]*.py")} == {
        command.replace("-", "_") for command in main.COMMANDS}
    assert [part for part, used in uses().items() if "commands" in used] == []


def test_a_replay_loads_no_other_job():
    program = "import sys, pagelab.main, pagelab.commands.replay; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-BS", "-c", program], cwd=TOP.parent,
                                     text=True).split()
    others = {f"pagelab.{job}" for job in ("bench", "debug", "image", "lab", "quiz", "report")}
    assert "pagelab.engine" in loaded and not others.intersection(loaded)
