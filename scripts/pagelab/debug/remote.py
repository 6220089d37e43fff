"""gdb's remote protocol, as far as the bridge needs it (the gdb manual, "Remote Protocol")."""

from __future__ import annotations

import re
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

# What gdb sends for Ctrl-C. It is no packet, but stands for one here.
INTERRUPT = b"\x03"
MESSAGE = re.compile(rb"\x03|\$([^#]*)#..", re.DOTALL)
READ_SIZE = 1 << 16

# Register numbers. The general registers come first.
ESP, EIP, EFLAGS, CS, SS = 4, 8, 9, 10, 11

# Returns once one of the sockets is readable, or a little later anyway, and gives those that are.
Wait = Callable[[Sequence[socket.socket]], Sequence[socket.socket]]


class Closed(Exception):
    """The other end of a link has gone."""

    def __init__(self, link: Link) -> None:
        self.link = link


class Unreadable(Exception):
    """The MMU has no translation for an address."""


class Link:
    """Packets over a socket, which loses none, so acknowledgements are sent but never awaited."""

    def __init__(self, connection: socket.socket) -> None:
        self.socket = connection
        self._received = b""

    def send(self, packet: bytes) -> None:
        self._write(packet if packet == INTERRUPT else b"$%s#%02x" % (packet, sum(packet) % 256))

    def fill(self) -> None:
        """Reads what has come. The socket must be readable."""
        try:
            data = self.socket.recv(READ_SIZE)
        except ConnectionError:
            data = b""
        if not data:
            raise Closed(self)
        self._received += data

    def take(self) -> bytes | None:
        """The next whole packet, if there is one."""
        match = MESSAGE.match(self._received.lstrip(b"+-"))
        if not match:
            return None
        self._received = match.string[match.end():]
        if match[1] is None:
            return INTERRUPT
        self._write(b"+")
        return match[1]

    def _write(self, data: bytes) -> None:
        try:
            self.socket.sendall(data)
        except ConnectionError:
            raise Closed(self) from None


class Machine(Link):
    """QEMU's end. It answers questions only while it is stopped."""

    def __init__(self, connection: socket.socket, wait: Wait) -> None:
        super().__init__(connection)
        self._wait = wait

    def ask(self, packet: bytes) -> bytes:
        self.send(packet)
        while (reply := self.take()) is None:
            if self._wait([self.socket]):
                self.fill()
        return reply

    def read(self, address: int, size: int) -> bytes:
        reply = self.ask(b"m%x,%x" % (address, size))
        if len(reply) != 2 * size:
            raise Unreadable
        return bytes.fromhex(reply.decode())

    def word(self, address: int) -> int:
        return int.from_bytes(self.read(address, 4), "little")

    def set_word(self, address: int, value: int) -> None:
        self.ask(b"M%x,4:%s" % (address, _hex_word(value)))

    def register(self, number: int) -> int:
        return int.from_bytes(bytes.fromhex(self.ask(b"p%x" % number).decode()), "little")

    def set_register(self, number: int, value: int) -> None:
        self.ask(b"P%x=%s" % (number, _hex_word(value)))

    def in_ring_3(self) -> bool:
        return self.register(CS) & 3 == 3

    @contextmanager
    def breakpoint(self, address: int) -> Iterator[None]:
        """QEMU keeps breakpoints to itself, so the address need not be mapped or loaded yet."""
        self.ask(b"Z0,%x,1" % address)
        yield
        self.ask(b"z0,%x,1" % address)


def _hex_word(value: int) -> bytes:
    return value.to_bytes(4, "little").hex().encode()
