"""The serial service: lines in, lines out, a few bytes at a time so that sampling goes on."""

import json
from binascii import crc32

from splinecore import protocol
from splinemon.compat import const
from splinemon.heap import collect

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from splinecore.shapes import Steps

    Pieces = list[bytes]

    class Port(Protocol):
        def read(self) -> int:
            """The next byte, or -1."""

        def write(self, data: bytes, start: int) -> int:
            """Send what fits from `start` on, without waiting. Returns how many bytes."""


_PIECES_A_COLLECTION = const(10)
_PAGE = protocol.MAX_REPLY_LINE - protocol.LINE_OVERHEAD


def _error(message: str) -> bytes:
    return json.dumps({"error": message}).encode()


def _length(pieces: "Pieces") -> int:
    return sum(len(piece) for piece in pieces)


def _page(pieces: "Pieces", start: int) -> bytes:
    page = b""
    for piece in pieces:
        if start < len(piece) and len(page) < _PAGE:
            page += bytes(piece[start : start + _PAGE - len(page)])
        start = max(0, start - len(piece))
    return page


class Link:
    """Remembers the last command and its reply, so that a repeated line is answered and not obeyed again.

    Requests and replies are kept in pieces, as the heap has no room to copy a long one.
    """

    def __init__(
        self, port: "Port", execute: "Callable[[str, str, list[bytes]], Steps[Pieces | None]]"
    ) -> None:
        self._port = port
        self._execute = execute
        self._line = bytearray(protocol.MAX_REQUEST_LINE)
        self._ident = ""
        self._request: Pieces = []
        self._reply: Pieces | None = None
        self._outcome = "ok"
        self.sending = False
        self._peeked = -1

    def heard(self) -> bool:
        """Whether a byte has come."""
        if self._peeked < 0:
            self._peeked = self._port.read()
        return self._peeked >= 0

    def steps(self) -> "Steps[None]":
        """Runs for ever. A step yields True if there is more to do at once. Idle steps allocate nothing."""
        port, line, length = self._port, self._line, 0
        answered = None  # the checksum of the last line, until the input has run dry
        while True:
            byte = self._peeked
            if byte < 0:
                byte = port.read()
            self._peeked = -1
            if byte < 0:
                answered = None
                yield False
            elif byte != 10 and byte != 13:
                if length < len(line):
                    line[length] = byte
                    length += 1
                if not length & 3:
                    yield True
            elif length:
                # A port that echoes must not start a conversation, and the retries that queued up behind a
                # slow reply need no reply of their own.
                if line[0] != protocol.REPLY[0] and answered != crc32(line[:length]):
                    answered = crc32(line[:length])
                    yield from self._send((yield from self._answer(bytes(line[:length]))))
                length = 0
                yield True

    def _send(self, reply: bytes) -> "Steps[None]":
        sent = 0
        self.sending = True
        while sent < len(reply):
            count = self._port.write(reply, sent)
            sent += count
            if count != 1 or not sent & 3:
                yield count > 0
        self.sending = False

    def _answer(self, line: bytes) -> "Steps[bytes]":
        try:
            if len(line) >= protocol.MAX_REQUEST_LINE:
                raise ValueError("oversized line: the limit is %d bytes" % protocol.MAX_REQUEST_LINE)
            ident, offset, word, text = protocol.decode(protocol.REQUEST, line)
        except ValueError as error:
            return protocol.encode(protocol.REPLY, protocol.NO_ID, 0, "error", _error(str(error)))
        if ident != self._ident:
            self._ident, self._request, self._reply = ident, [], None
        if word != "more" and offset + len(text) > protocol.MAX_MESSAGE:
            self._outcome, self._reply = (
                "error",
                [_error("oversized request: the limit is %d bytes" % protocol.MAX_MESSAGE)],
            )
        elif word == "part" and self._reply is not None:
            return protocol.encode(protocol.REPLY, ident, offset + len(text), "next")
        elif self._reply is None:
            received = _length(self._request)
            if word == "more" or offset > received:
                return protocol.encode(protocol.REPLY, ident, offset, "gap")
            if offset + len(text) > received:
                self._request.append(text[received - offset :])
                if len(self._request) % _PIECES_A_COLLECTION == 0:
                    collect()  # or the pieces would lie all over the heap, with no gap left between them
            if word == "part":
                return protocol.encode(protocol.REPLY, ident, offset + len(text), "next")
            yield from self._run(word)
        if self._reply is None:
            return protocol.encode(protocol.REPLY, ident, 0, "wait")
        reply, start = self._reply, offset if word == "more" else 0
        length = _length(reply)
        word = "part" if start + _PAGE < length else self._outcome
        if word == "ok" and length > 2:  # it changed nothing, so a retry may as well compute it again
            self._reply = None
        return protocol.encode(protocol.REPLY, ident, start, word, _page(reply, start))

    def _run(self, verb: str) -> "Steps[None]":
        try:
            self._outcome, self._reply = "ok", (yield from self._execute(self._ident, verb, self._request))
        except (ValueError, OSError) as error:
            self._outcome, self._reply = "error", [_error(str(error))]
        except Exception as error:  # a malformed request, or no memory for a large one
            self._outcome, self._reply = "error", [_error("cannot carry out the request: %r" % error)]
        if self._reply is not None:
            self._request = []
