"""Turns whatever the user brought into the plain UTF-8 that the trace reader in tools/ takes.

Every step works on a stream of chunks, so that no input is ever held whole.
"""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterator
from typing import IO

CHUNK = 1 << 20

# Put before a symbol that is neither a letter nor a separator, so that the reader refuses it.
SYMBOL_MARK = "\x01"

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
    b"BZh9": "compressed with bzip2: pipe it in with bzcat and -f -",
    b"\xfd7zXZ": "compressed with xz: pipe it in with xzcat and -f -",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: pipe it in with zstdcat and -f -",
}


class Unreadable(Exception):
    """The bytes are not text that we can decode."""


class _AsciiKin(dict[int, str]):
    """A table for str.translate that classifies each character when it first turns up."""

    def __missing__(self, code: int) -> str:
        self[code] = chr(code) if code < 0x80 else _ascii_kin(chr(code))
        return self[code]


def _ascii_kin(character: str) -> str:
    import unicodedata

    category, name = unicodedata.category(character), unicodedata.name(character, "")
    if character in "\x85\u2028\u2029":
        return "\n"
    if name.startswith("FULLWIDTH") and unicodedata.normalize("NFKC", character).isascii():
        return unicodedata.normalize("NFKC", character)
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if category.startswith("L"):
        return character
    if category in ("Zs", "Cf") or "VARIATION SELECTOR" in name:
        return " "
    if category in ("Ps", "Pe", "Pi", "Pf"):
        return {"Ps": "(", "Pe": ")"}.get(category, '"')
    if category == "Pd" or name == "MINUS SIGN":
        return "-"
    if "\uf0df" <= character <= "\uf0e8":
        return "->"  # the Wingdings arrows that PowerPoint makes of "-->"
    if category[0] in "PS" and not name.startswith("DIGIT"):
        for word, kin in (
            ("ARROW", "->"), ("HARPOON", "->"), ("RIGHT-POINTING", "->"), ("ELLIPSIS", "..."),
            ("DOT LEADER", "..."), ("COMMA", ","), ("SEMICOLON", ";"), ("COLON", ":"),
            ("FULL STOP", ". "), ("BULLET", " "), ("MIDDLE DOT", ","),
        ):
            if word in name:
                return kin
    return SYMBOL_MARK + character


_ASCII_KIN = _AsciiKin()


def simplify(text: str) -> bytes:
    """Replace each Unicode separator by its ASCII kin, and mark the other symbols."""
    if not text.isascii():
        import unicodedata

        text = unicodedata.normalize("NFC", text).translate(_ASCII_KIN)
    return text.encode("utf-8", "replace")


def read_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(CHUNK), b"")


def _gunzip(chunks: Iterator[bytes]) -> Iterator[bytes]:
    import zlib

    member = zlib.decompressobj(wbits=31)
    try:
        for data in chunks:
            while data:
                if member.eof:
                    if not data.strip(b"\0"):
                        break  # padding
                    member = zlib.decompressobj(wbits=31)
                yield member.decompress(data, CHUNK)
                data = member.unused_data if member.eof else member.unconsumed_tail
        yield member.flush()
    except zlib.error as error:
        raise Unreadable(f"the gzip data is damaged ({error})") from None
    if not member.eof:
        raise Unreadable("the gzip data is cut short: fetch the file again")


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
    gaps = re.findall(rb"(?<=[0-9]) ?[\x80-\xff][^0-9\r\n]{0,3}(?=[0-9])", data[:65536])

    def misfits(code_page: str) -> int:
        plain = (simplify(gap.decode(code_page, "replace")) for gap in gaps)
        return sum(bool(gap.strip(b' ,;.:()"->')) for gap in plain)

    return min(_CODE_PAGES, key=misfits)


def _decode_unmarked(chunks: Iterator[bytes], notes: list[str]) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in itertools.chain(filter(None, chunks), [b""]):
        pending = decoder.getstate()[0]
        if chunk.isascii() and not pending:
            yield chunk
            continue
        try:
            yield simplify(decoder.decode(chunk, final=not chunk))
        except UnicodeDecodeError:
            code_page = _guess_code_page(pending + chunk)
            notes.append(f"not UTF-8, so read as code page {code_page}; --encoding names another")
            yield from _decode(itertools.chain([pending + chunk], chunks), code_page)
            return


def _decode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from map(simplify, codecs.iterdecode(chunks, encoding, "replace"))
    except UnicodeError as error:
        raise Unreadable(f"this is not {encoding} ({error})") from None


def plain_chunks(stream: IO[bytes], encoding: str | None, notes: list[str]) -> Iterator[bytes]:
    """The stream unpacked, decoded and simplified. A guess is added to `notes`."""
    head, chunks = _peek(read_chunks(stream))
    if head.startswith(b"\x1f\x8b"):
        head, chunks = _peek(_gunzip(chunks))
    encoding = encoding or _marked_encoding(head)
    for chunk in _decode(chunks, encoding) if encoding else _decode_unmarked(chunks, notes):
        # A form feed parts the pages of a PDF, and DOS ends a file with Ctrl-Z.
        yield chunk.replace(b"\f", b" ").replace(b"\v", b" ").replace(b"\x1a", b" ")
