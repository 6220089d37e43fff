"""Stands between gdb and QEMU, and makes a paged program look as it would under any debugger.

Nearly every packet passes unchanged. The exceptions:
- A read of a page that is not present is answered from wherever the page is (debug/memory.py).
- A single step in ring 3 ends in ring 3. QEMU would stop in the kernel at each tracking trap.
- `monitor pagelab {...}` carries the requests of scripts/gdb/pl/bridge.py.
- The end of the machine is reported as an exit, and not as a lost connection.
"""

from __future__ import annotations

import json
import socket
import time
from typing import Any

from pagelab.debug.memory import Layout, Memory
from pagelab.debug.remote import (CS, EFLAGS, EIP, ESP, INTERRUPT, SS, Closed, Link, Machine,
                                  Unreadable, Wait)

OWN_REQUEST = b"qRcmd," + b"pagelab ".hex().encode()
STEPS = (b"s", b"vCont;s")
RESUMES = (*STEPS, b"c", b"vCont;")
KILLS = (b"k", b"vKill")
OK, ERROR, UNSUPPORTED, INTERRUPTED = b"OK", b"E01", b"", b"T02"

# The exceptions for which the CPU pushes an error code below the saved EIP (SDM 6.13).
VECTORS_WITH_ERROR_CODE = (8, 10, 11, 12, 13, 14, 17, 21)
EFLAGS_QUIET = 0x2  # no interrupts
OPCODE_HLT = b"\xf4"
CALL_SECONDS = 2


class Bridge:
    """One connection of gdb's."""

    def __init__(self, client: socket.socket, machine: Machine, wait: Wait) -> None:
        self.gdb, self.machine, self.wait = Link(client), machine, wait
        self.layout: Layout = {}
        self.enter_traps = False
        self.interrupt_owed = False  # Ctrl-C came as the machine was stopping for another reason

    def serve(self) -> bool:
        """Returns when gdb has left or the machine has ended: False if gdb abandoned the run."""
        try:
            while True:
                packet = self._next_from_gdb()
                if packet.startswith(KILLS):
                    self.gdb.send(OK)
                    return False
                if packet == INTERRUPT:
                    self.interrupt_owed = True
                else:
                    self.gdb.send(self._answer(packet))
                if packet.startswith(b"D"):  # detach
                    return True
        except Closed as closed:
            return closed.link is self.machine

    def report_exit(self, status: int) -> None:
        try:
            self.gdb.send(b"W%02x" % status)
        except Closed:
            pass

    def _next_from_gdb(self) -> bytes:
        while (packet := self.gdb.take()) is None:
            self._listen()
        return packet

    def _listen(self) -> None:
        ready = self.wait([self.gdb.socket, self.machine.socket])
        for link in (self.machine, self.gdb):
            if link.socket in ready:
                link.fill()

    def _answer(self, packet: bytes) -> bytes:
        if packet.startswith(OWN_REQUEST):
            request = json.loads(bytes.fromhex(packet[len(OWN_REQUEST):].decode()))
            return OK if self._obey(request) else ERROR
        if packet.startswith(b"qAttached"):
            return b"0"  # the machine is gdb's own, so leaving gdb ends it
        if packet == b"QStartNoAckMode":
            return UNSUPPORTED
        if self.layout and packet.startswith(b"m"):
            address, size = (int(number, 16) for number in packet[1:].split(b","))
            try:
                return Memory(self.machine, self.layout).read(address, size).hex().encode()
            except Unreadable:
                return ERROR
        if (self.layout and packet.startswith(STEPS) and not self.enter_traps
                and self.machine.in_ring_3()):
            return self._step_program()
        return self._forward(packet)

    def _forward(self, packet: bytes, deadline: float | None = None) -> bytes:
        """QEMU's answer. If the packet lets the machine run, gdb may interrupt it meanwhile."""
        if self.interrupt_owed and packet.startswith(RESUMES) and not deadline:
            self.interrupt_owed = False
            return INTERRUPTED
        self.machine.send(packet)
        while True:
            reply = self.machine.take()
            if reply is None:
                if self.gdb.take() == INTERRUPT:
                    self.interrupt_owed = True
                    self.machine.send(INTERRUPT)
                elif deadline and time.monotonic() > deadline:
                    deadline = None
                    self.machine.send(INTERRUPT)
                self._listen()
            elif reply.startswith(b"O") and reply != OK:  # output of `monitor`, before its answer
                self.gdb.send(reply)
            elif reply.startswith((b"W", b"X")):
                raise Closed(self.machine)
            else:
                self.interrupt_owed &= not reply.startswith(INTERRUPTED)
                return reply

    def _step_program(self) -> bytes:
        """Runs one instruction to its end, through its traps, unless something else stops it."""
        machine, memory = self.machine, Memory(self.machine, self.layout)
        thread, start = memory.current_thread(), machine.register(EIP)
        while True:
            stop = self._forward(b"s")
            if machine.in_ring_3() or not _is_plain(stop):
                return stop
            has_code = any(machine.register(EIP) == machine.word(self.layout["trap_stubs"] + 4 * n)
                           for n in VECTORS_WITH_ERROR_CODE)
            resume_at = machine.word(machine.register(ESP) + 4 * has_code)
            while True:
                with machine.breakpoint(resume_at):
                    stop = self._forward(b"c")
                if not _is_plain(stop) or machine.register(EIP) != resume_at:
                    return stop
                if memory.current_thread() == thread:
                    break
                self._forward(b"s")  # another process has come to the same address
            if resume_at != start:
                return stop

    def _obey(self, request: dict[str, Any]) -> bool:
        self.layout = request.get("layout", self.layout)
        self.enter_traps = request.get("enter_traps", self.enter_traps)
        if "run_to" in request:
            with self.machine.breakpoint(request["run_to"]):
                self._forward(b"c")
            return bool(self.machine.register(EIP) == request["run_to"])
        return "call" not in request or self._call(request["call"])

    def _call(self, function: int) -> bool:
        """Calls a kernel function that only looks. If it faults or loops, no harm is done."""
        machine = self.machine
        saved = [machine.register(number) for number in range(SS + 1)]
        stack = saved[ESP]
        if machine.in_ring_3():
            stack = machine.word(self.layout["stack for traps"]) - self.layout["trap frame size"]
        elif machine.read(saved[EIP] - 1, 1) == OPCODE_HLT:
            return False  # only an interrupt could wake it
        # It returns to an address of data, to which no other code comes.
        return_address = self.layout["current_thread"]
        stack -= stack % 16 + 4
        machine.set_word(stack, return_address)
        for number, value in ((CS, self.layout["KERNEL_CODE"]), (SS, self.layout["KERNEL_DATA"]),
                              (ESP, stack), (EIP, function), (EFLAGS, EFLAGS_QUIET)):
            machine.set_register(number, value)
        with machine.breakpoint(return_address), machine.breakpoint(self.layout["trap_entry"]):
            self._forward(b"c", time.monotonic() + CALL_SECONDS)
        returned = machine.register(EIP) == return_address
        for number, value in enumerate(saved):
            machine.set_register(number, value)
        return returned


def _is_plain(stop: bytes) -> bool:
    """Whether a stop is that of a step or a breakpoint, and not of Ctrl-C or a watchpoint."""
    return stop[1:3] == b"05" and b"watch" not in stop
