"""Reads the event channel of docs/protocol.md."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from pagelab.experiment import Event

# Strings that may hold a user's words, which the kernel passes on byte by byte.
_TEXT_KEYS = ("text", "name")


def _decode_text(fields: dict[str, Any]) -> dict[str, Any]:
    if fields.get("event") == "output":
        fields["data"] = fields.pop("text").encode("latin-1")
    for key in _TEXT_KEYS:
        if key in fields:
            fields[key] = fields[key].encode("latin-1").decode(errors="replace")
    return fields


class Decoder:
    """Turns bytes, however they are cut up, into events.

    An `output`, `references` or `file` event has its bytes under the key `data`.
    """

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._json = json.JSONDecoder(object_hook=_decode_text)
        self.unreadable = b""  # the first line that was no event, such as one cut short by a panic

    def feed(self, data: bytes) -> Iterator[Event]:
        self._buffer += data
        while (end := self._buffer.find(b"\n") + 1) > 0:
            event = self._parse(self._buffer[:end])
            if event and event["event"] in ("references", "file"):
                start, end = end, end + event["bytes"]
                if end > len(self._buffer):
                    return
                event["data"] = bytes(self._buffer[start:end])
            del self._buffer[:end]
            if event:
                yield event

    def _parse(self, line: bytearray) -> Event | None:
        try:
            event = self._json.decode(line.decode("latin-1"))
            if isinstance(event, dict) and "event" in event:
                return event
        except ValueError:
            pass
        self.unreadable = self.unreadable or bytes(line.strip())
        return None
