"""Turns whatever the user brought into the plain UTF-8 that tools/reader/ takes.

Every step works on a stream of chunks, so that no input is ever held whole.
"""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterator
from typing import IO

from pagelab.input import unpacking
from pagelab.input.unpacking import CHUNK, Unreadable

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "cp936", "cp932", "cp949", "cp950")
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or an Office document: unpack it, or save it as text",
    b"\xd0\xcf\x11\xe0": "an Office document: save it as text",
    b"%PDF-": "a PDF: copy the references out of it",
    b"{\\rtf": "rich text: save it as plain text",
    b"\x7fELF": "a program: use `run`, or --run",
}


def to_utf8(text: str) -> bytes:
    """An accent joins its letter, so that a page has one spelling."""
    if not text.isascii():
        import unicodedata

        text = unicodedata.normalize("NFC", text)
    return text.encode("utf-8", "replace")


def read_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(CHUNK), b"")


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= 512:
            break
    return head, itertools.chain([head], chunks)


def _marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes give away, if they do."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for magic, description in _OTHER_FILES.items():
        if head.startswith(magic):
            raise Unreadable(f"this is {description}")
    if head[257:262] == b"ustar":
        raise Unreadable("this is a tar archive: unpack it")
    head = head[:512]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 32:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise Unreadable("this is binary data, not text")
    return None


def _guess_code_page(data: bytes) -> str:
    """Code pages agree on digits, so take the one that makes separators of what lies between."""
    import unicodedata

    gaps = re.findall(rb"(?<=[0-9]) ?[\x80-\xff][^0-9\r\n]{0,3}(?=[0-9])", data[:65536])

    def separates(character: str) -> bool:
        return (unicodedata.category(character) in ("Zs", "Ps", "Pe", "Pi", "Pf", "Pd")
                or bool(re.search("ARROW|COMMA|COLON|FULL STOP|ELLIPSIS|BULLET|MIDDLE DOT",
                                  unicodedata.name(character, ""))))

    def misfits(code_page: str) -> int:
        return sum(not all(map(separates, gap.decode(code_page, "replace"))) for gap in gaps)

    return min(_CODE_PAGES, key=misfits)


def _decode_unmarked(chunks: Iterator[bytes], notes: list[str]) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in itertools.chain(filter(None, chunks), [b""]):
        pending = decoder.getstate()[0]
        if chunk.isascii() and not pending:
            yield chunk
            continue
        try:
            yield to_utf8(decoder.decode(chunk, final=not chunk))
        except UnicodeDecodeError:
            code_page = _guess_code_page(pending + chunk)
            notes.append(f"not UTF-8, so read as code page {code_page}; --encoding names another")
            yield from _decode(itertools.chain([pending + chunk], chunks), code_page)
            return


def _decode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from map(to_utf8, codecs.iterdecode(chunks, encoding, "replace"))
    except UnicodeError as error:
        raise Unreadable(f"this is not {encoding} ({error})") from None


def plain_chunks(stream: IO[bytes], encoding: str | None, notes: list[str]) -> Iterator[bytes]:
    """The stream unpacked and decoded. A guess is added to `notes`."""
    head, chunks = _peek(read_chunks(stream))
    if unpack := unpacking.for_file(head):
        head, chunks = _peek(unpack(chunks))
    encoding = encoding or _marked_encoding(head)
    yield from _decode(chunks, encoding) if encoding else _decode_unmarked(chunks, notes)
