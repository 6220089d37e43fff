"""Requests to the pagelab command, which stands between gdb and QEMU (debug/bridge.py)."""

from __future__ import annotations

import json

import gdb


def request(**what: object) -> bool:
    try:
        gdb.execute(f"monitor pagelab {json.dumps(what)}", to_string=True)
    except gdb.error:
        return False
    return True
