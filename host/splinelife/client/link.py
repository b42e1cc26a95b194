"""Requests and replies over a byte stream that may drop, double or garble lines."""

import json
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from typing import Protocol, cast

from splinecore import protocol
from splinelife.client.replies import HelloReply
from splinelife.errors import BoardError, InputError, LinkError

STANDSTILL_WAIT_S = 30.0
_PIECE = protocol.MAX_REQUEST_LINE - protocol.LINE_OVERHEAD - 1
_READ_ONLY = ("hello", "status", "settings", "samples", "book", "selftest")
_MAX_RESTARTS = 20
_RETRY_S = 0.4


class Stream(Protocol):
    name: str

    def write(self, data: bytes) -> None: ...
    def read(self, timeout_s: float) -> bytes: ...
    def close(self) -> None: ...


class Requester(Protocol):
    """Carries any request and its reply. Board knows their shapes."""

    def request(self, verb: str, args: Mapping[str, object]) -> object: ...
    def close(self) -> None: ...


class OnAxis:
    """A Requester for one axis of a board that has several: by its name, or by its place from 0."""

    def __init__(self, requester: Requester, axis: str | int) -> None:
        self._requester = requester
        self._axis = axis

    def request(self, verb: str, args: Mapping[str, object]) -> object:
        return self._requester.request(verb, {**args, "axis": self._axis})

    def close(self) -> None:
        self._requester.close()


class _Restart(Exception):
    """The board has lost the request, as after a reboot. Its ID makes it safe to send again."""


class Link:
    """`timeout_s` is how long the board may stay silent. A command that writes flash gets six times as long.

    So does any request once `patient` is set, for a board that is known to be there but may be slow.
    """

    def __init__(
        self, stream: Stream, timeout_s: float = 5.0, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._stream = stream
        self._timeout_s = timeout_s
        self._clock = clock
        self.patient = False
        self._lock = threading.RLock()
        self._buffer = b""
        self._noise = b""  # the latest bytes that were no reply

    def close(self) -> None:
        self._stream.close()

    def request(self, verb: str, args: Mapping[str, object]) -> object:
        args = {**args, "speaks": protocol.SPEAKS}
        text = json.dumps(args, separators=(",", ":"), ensure_ascii=False).encode()
        if len(text) > protocol.MAX_MESSAGE:
            raise InputError(
                f"the request is larger than the {protocol.MAX_MESSAGE:,} bytes that a board takes."
            )
        ident = secrets.token_hex(4)
        with self._lock:
            try:
                word, reply = self._transact(ident, verb, text)
            except LinkError as error:
                if verb in _READ_ONLY:
                    raise
                raise LinkError(
                    f"{error} The command may or may not have been done: see 'splinelife history'."
                ) from None
        try:
            result = json.loads(reply)
        except ValueError:
            raise LinkError(
                f"{self._stream.name} sent a reply that is not JSON. Deploy the firmware again."
            ) from None
        if word == "error":
            raise BoardError(f"the board refused: {result['error']}. Nothing was changed.")
        return result

    def _transact(self, ident: str, verb: str, text: bytes) -> tuple[str, bytes]:
        patience_s = self._timeout_s * (1 if verb in _READ_ONLY and not self.patient else 6)
        for _ in range(_MAX_RESTARTS):
            try:
                word, page = self._send(ident, verb, text, patience_s)
                reply = page
                while word == "part":
                    word, page = self._exchange(ident, len(reply), "more", b"", len(reply), patience_s)
                    reply += page
                    if len(reply) > 2 * protocol.MAX_MESSAGE:
                        raise LinkError(
                            f"{self._stream.name} sent a reply without end. Deploy the firmware again."
                        )
                return word, reply
            except _Restart:
                continue
        raise LinkError(f"the board on {self._stream.name} keeps restarting. Check its power supply.")

    def _send(self, ident: str, verb: str, text: bytes, patience_s: float) -> tuple[str, bytes]:
        at = 0
        while len(text) - at > _PIECE:
            self._exchange(ident, at, "part", text[at : at + _PIECE], at + _PIECE, patience_s)
            at += _PIECE
        give_up = self._clock() + STANDSTILL_WAIT_S
        while (answer := self._exchange(ident, at, verb, text[at:], 0, patience_s))[0] == "wait":
            if self._clock() > give_up:
                hello = cast(HelloReply, self.request("hello", {}))
                if ident in hello["requests"]:  # a doubled line got through after all
                    return "ok", b"{}"
                raise BoardError(
                    f"the axis did not stand still within {STANDSTILL_WAIT_S:g} s, and this board writes its flash "
                    "only then. Nothing was changed. Stop the axis and try again."
                )
            self._buffer += self._stream.read(0.05)
        return answer

    def _exchange(
        self, ident: str, offset: int, word: str, text: bytes, expected: int, patience_s: float
    ) -> tuple[str, bytes]:
        """Send one line, again and again, until the reply with the expected offset comes."""
        line = b"\n" + protocol.encode(protocol.REQUEST, ident, offset, word, text)
        started = self._clock()
        resend_at = started
        give_up = started + patience_s
        pause_s = _RETRY_S
        tries = 0
        while (now := self._clock()) < give_up:
            if now >= resend_at:
                if tries and b">>> " in self._noise:
                    break
                self._stream.write(line)
                tries += 1
                resend_at = now + pause_s
                pause_s = min(pause_s * 1.5, max(_RETRY_S, patience_s / 8))
            arrived = self._stream.read(min(resend_at, give_up) - now)
            *lines, rest = (self._buffer + arrived).replace(b"\r", b"").split(b"\n")
            self._buffer = rest[-2 * protocol.MAX_REPLY_LINE :]
            if arrived and rest.startswith(protocol.REPLY) and len(rest) < protocol.MAX_REPLY_LINE:
                resend_at = max(resend_at, self._clock() + pause_s)  # a slow board is in mid-reply
                give_up = min(max(give_up, resend_at), started + 10 * patience_s)
            elif arrived:
                self._noise = (self._noise + rest)[-200:]
            for received in filter(None, lines):
                try:
                    reply_id, at, answer, page = protocol.decode(
                        protocol.REPLY, received[received.find(b"<") :]
                    )
                except ValueError:
                    self._noise = (self._noise + received + b"\n")[-200:]
                    continue
                self._noise = b""
                if reply_id == protocol.NO_ID:
                    self._noise = page
                    resend_at = min(resend_at, self._clock() + _RETRY_S / 4)
                elif reply_id != ident:
                    continue
                elif answer == "gap":
                    if at == offset:
                        raise _Restart
                elif at == expected and (answer == "next") == (word == "part"):
                    return answer, page
        raise self._silence(patience_s)

    def _silence(self, patience_s: float) -> LinkError:
        name, noise = self._stream.name, self._noise
        self._noise = b""
        if b">>> " in noise or b"raw REPL" in noise:
            return LinkError(
                f"{name} shows MicroPython's prompt, so the splinelife firmware is not running. "
                "Reset the board, or install the firmware with 'splinelife deploy'."
            )
        if noise:
            sample = noise.decode("ascii", "replace").strip()[-60:]
            return LinkError(
                f"{name} sends no valid splinelife reply, but {sample!r}. Check the port and the cable, "
                "or install the firmware with 'splinelife deploy'."
            )
        return LinkError(
            f"no splinelife firmware answered on {name} within {patience_s:g} s. Check the port, reset the board, "
            "or install the firmware with 'splinelife deploy'."
        )
