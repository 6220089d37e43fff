"""Compressed input, known by its first bytes. No piece that comes out is larger than CHUNK."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

CHUNK = 1 << 20

Chunks = Iterator[bytes]


class Unreadable(Exception):
    """The bytes are not text that we can decode."""


def _damaged(kind: str, error: object) -> Unreadable:
    return Unreadable(f"the {kind} data is damaged ({error})")


def _cut_short(kind: str) -> Unreadable:
    return Unreadable(f"the {kind} data is cut short: fetch the file again")


def _no_library(kind: str, command: str) -> Unreadable:
    return Unreadable(f"this is compressed with {kind}, whose library is not installed: "
                      f"pipe it in with {command} and -f -")


def _members(chunks: Chunks, kind: str, begin: Callable[[], Any], error: type[Exception]) -> Chunks:
    """Files may be joined end to end, and padded with zeros."""
    member, piece = begin(), b""
    try:
        for data in chunks:
            while data or (len(piece) == CHUNK and not member.eof):
                if member.eof:
                    if not (data := data.lstrip(b"\0")):
                        break
                    member = begin()
                yield (piece := member.decompress(data, CHUNK))
                # zlib hands back the input that it has not used; the others keep it.
                data = member.unused_data if member.eof else getattr(member, "unconsumed_tail", b"")
    except error as problem:
        raise _damaged(kind, problem) from None
    if not member.eof:
        raise _cut_short(kind)


def _gzip(chunks: Chunks) -> Chunks:
    import zlib

    return _members(chunks, "gzip", lambda: zlib.decompressobj(wbits=31), zlib.error)


def _xz(chunks: Chunks) -> Chunks:
    try:
        import lzma
    except ImportError:
        raise _no_library("xz", "xzcat") from None
    return _members(chunks, "xz", lzma.LZMADecompressor, lzma.LZMAError)


def _bzip2(chunks: Chunks) -> Chunks:
    try:
        import bz2
    except ImportError:
        raise _no_library("bzip2", "bzcat") from None
    return _members(chunks, "bzip2", bz2.BZ2Decompressor, OSError)


def _zstd(chunks: Chunks) -> Chunks:
    """Python has no module for this before 3.14, but nearly every system has the library."""
    import ctypes
    import ctypes.util

    class Buffer(ctypes.Structure):  # ZSTD_inBuffer and ZSTD_outBuffer
        _fields_ = [("data", ctypes.c_char_p), ("size", ctypes.c_size_t), ("used", ctypes.c_size_t)]

    try:
        zstd = ctypes.CDLL(ctypes.util.find_library("zstd") or "libzstd.so.1")
    except OSError:
        raise _no_library("zstd", "zstdcat") from None
    zstd.ZSTD_createDStream.restype = ctypes.c_void_p
    zstd.ZSTD_decompressStream.restype = ctypes.c_size_t
    zstd.ZSTD_getErrorName.restype = ctypes.c_char_p

    stream, room = ctypes.c_void_p(zstd.ZSTD_createDStream()), ctypes.create_string_buffer(CHUNK)
    wanted = ctypes.c_size_t(0)  # an error's code, or 0 at the end of a frame
    try:
        for data in chunks:
            source, full = Buffer(data, len(data), 0), False
            while source.used < source.size or (full and wanted.value):
                target = Buffer(ctypes.cast(room, ctypes.c_char_p), CHUNK, 0)
                wanted.value = zstd.ZSTD_decompressStream(stream, ctypes.byref(target),
                                                          ctypes.byref(source))
                if zstd.ZSTD_isError(wanted):
                    raise _damaged("zstd", zstd.ZSTD_getErrorName(wanted).decode())
                full = target.used == CHUNK
                yield ctypes.string_at(room, target.used)
    finally:
        zstd.ZSTD_freeDStream(stream)
    if wanted.value:
        raise _cut_short("zstd")


def for_file(head: bytes) -> Callable[[Chunks], Chunks] | None:
    """What unpacks a file that begins so, if it is compressed."""
    for magic, unpack in ((b"\x1f\x8b", _gzip), (b"\xfd7zXZ", _xz), (b"BZh[1-9]1AY", _bzip2),
                          (b"\\(\xb5/\xfd|[P-_]\\*M\x18", _zstd)):
        if re.match(magic, head):
            return unpack
    return None
