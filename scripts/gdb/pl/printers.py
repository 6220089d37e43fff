"""Pretty-printers for pte_t, pde_t and struct frame. `print -raw-values --` goes without them."""

from __future__ import annotations

import gdb

from pl import kernel, words


class Printer:
    def __init__(self, text: str) -> None:
        self._text = text

    def to_string(self) -> str:
        return self._text


def _frame(address: int) -> str:
    frame = kernel.Frame(address)
    page = frame.page
    holds = "empty" if not page else (
        f"page {words.page_name(page)}{f' of pid {words.owners(page)}' * bool(page.mappings)}, "
        f"R={page.referenced:d} M={page.dirty:d}")
    return f"{{{words.frame_name(frame)} at physical {frame.physical:#010x}: {holds}}}"


def lookup(value: gdb.Value) -> Printer | None:
    kind = value.type.unqualified()
    if kind.name not in (kernel.PTE_TYPE, kernel.PDE_TYPE, kernel.FRAME_TYPE):
        return None
    try:
        if kind.name != kernel.FRAME_TYPE:
            return Printer(words.entry(int(value), kind.name == kernel.PDE_TYPE))
        return None if value.address is None else Printer(_frame(int(value.address)))
    except gdb.error:  # not yet initialised, or optimised out: gdb's own way will do
        return None
