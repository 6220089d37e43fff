"""Holds the kernel to the layers and the reading list of docs/architecture.md."""

import re

import pytest

from pagelab import paths

PAGE = (paths.ROOT / "docs" / "architecture.md").read_text()
SOURCES = sorted(path.relative_to(paths.ROOT) for top in ("lib", "boot", "drivers", "kernel", "mm")
                 for path in (paths.ROOT / top).rglob("*.[ch]"))
FEATURES = re.compile(r"prepag|pff|daemon|standby|allocation|\.local|track|trace|audit|replay|"
                      r"debug_|locked|\block_|load_control|settings\.|demand", re.I)
MOST_LINES = 1400


def layers():
    """By folder: its layer, and the headers of higher layers that it may include all the same."""
    return {folder.rstrip("/"): (int(layer), re.findall(r"`(\S+\.h)`", also))
            for layer, folder, also in re.findall(r"(?m)^\| (\d+) \| `(\S+)` \|.*\|(.*)\|$", PAGE)}


def lines(names):
    return sum(len((paths.ROOT / name).read_text().splitlines()) for name in names)


def reading_list():
    section = PAGE.partition("## What to read")[2].partition("\n## ")[0]
    return re.findall(r"`([\w/]+\.[ch])`", "".join(re.findall(r"(?m)^\|.*", section)))


def test_every_folder_is_described():
    assert set(layers()) == {str(path.parent) for path in SOURCES}


def test_no_folder_includes_a_layer_above_it():
    table, upward = layers(), []
    for path in SOURCES:
        layer, also = table[str(path.parent)]
        for header in re.findall(r'(?m)^#include "(.*)"', (paths.ROOT / path).read_text()):
            if table[header.rpartition("/")[0]][0] > layer and header not in also:
                upward.append(f"{path} includes {header}")
    assert upward == []


@pytest.mark.parametrize("top", ["mm", "kernel"])
def test_the_top_of_a_folder_is_short(top):
    assert len({path.stem for path in SOURCES if str(path.parent) == top}) <= 20


@pytest.mark.parametrize("name", ["mm/fault.c", "mm/evict.c", "kernel/user_trap.c"])
def test_the_handler_names_no_optional_feature(name):
    assert FEATURES.findall((paths.ROOT / name).read_text()) == []


def test_the_reading_list_has_all_of_the_core_and_is_short():
    core = {str(path) for path in SOURCES if str(path.parent) == "mm" and path.suffix == ".c"}
    assert core <= set(reading_list())
    assert lines(reading_list()) <= MOST_LINES
