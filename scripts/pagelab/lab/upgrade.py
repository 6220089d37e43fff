"""Carries work that was begun in a tree of release 1.0 over to today's files and names."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping

from pagelab import paths
from pagelab.lab import cutting

HEADER = "labs/release_1.h"
STARTERS = paths.LABS / "release_1.json"  # the digests of the items that it handed out, by lab
FORMER_PATHS = {"mm/map/lifecycle.c": "mm/lifecycle.c"}

# Functions that were given, and have since been rewritten or moved to a file that is no lab's.
REPLACED = frozenset("""
    resolve_fault fault_handle evict evict_page take_free_frame evict_choose_victim overcome
    victim_without_slot evict_and_report try_to_get_frame frame_get frame_get_if_easy
    backing_sync_file finish_cleaning add_to_cleaning backing_start_writes page_start_write
    page_init page_trim_caches pagetable_next pagetable_create_directory pagetable_free_table
    pagetable_count_tables boot_alloc kernel_entry protect_kernel_text map_kernel_stacks
    pagetable_init region_trim_cache region_range_is_free region_range_is_mapped region_may_lock
    region_locked_bytes region_add region_remove split_at region_may_split_at region_isolate
""".split())

_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*"((?:mm|kernel)/\w+\.h)".*$', re.M)


def _gone(include: re.Match[str]) -> bool:
    return not (paths.ROOT / include[1]).exists()


def is_due(file: str, text: str, sources: Mapping[str, str]) -> bool:
    """`sources` is from the tree's record. Without one, a file's includes tell its age."""
    if file.startswith("mm/policy/"):  # whose interface is as it was
        return False
    return (any(former in sources for former in FORMER_PATHS.values())
            or any(_gone(include) for include in _INCLUDE.finditer(text)))


def handed_out(lab: str, file: str) -> list[str]:
    """For an upload that has no record."""
    digests: str = json.loads(STARTERS.read_text()).get(lab, {}).get(file, "")
    return digests.split()


def merge(file: str, starter: str, theirs: str, given: Collection[str]) -> tuple[str, list[str]]:
    """As cutting.merge. Also names the functions whose changes could not be carried over."""
    parts = list(cutting.items(theirs))
    lost = [item.name for item in parts if item.name in REPLACED and item.digest not in given]
    # What goes leaves its lines blank, so that the compiler's numbers stay the student's.
    theirs = "".join("\n" * item.text.count("\n") if item.name in REPLACED else item.text
                     for item in parts)
    theirs = _INCLUDE.sub(lambda include: "" if _gone(include) else include[0], theirs)
    return f'#include "{HEADER}"\n{cutting.merge(file, starter, theirs, given)}', lost
