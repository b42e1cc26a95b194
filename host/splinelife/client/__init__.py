"""Talking to a board."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import cast

from splinecore import protocol
from splinelife.client.board import Board
from splinelife.client.link import Link, Requester
from splinelife.client.ports import SerialStream, find_port
from splinelife.client.reading import Reading
from splinelife.client.relay import Guest, Relay
from splinelife.client.replies import HelloReply
from splinelife.errors import LinkError, OutputError

__all__ = ["Board", "Reading", "connect", "find_port", "hold"]


def _open(port: str, timeout_s: float) -> Requester:
    with suppress(OSError):
        return Guest(port)
    link = Link(SerialStream(port), timeout_s)
    try:
        version = cast(HelloReply, link.request("hello", {}))["protocol"]
        if version > protocol.VERSION:
            raise LinkError(
                f"the board on {port} speaks protocol {version}, which is newer. Upgrade splinelife."
            )
    except BaseException:
        link.close()
        raise
    return link


def _selected(board: Board, name: str | None) -> Board:
    try:
        return board if name is None else board.axis(name)
    except BaseException:
        board.close()
        raise


def connect(port: str | None = None, *, timeout_s: float = 8.0, name: str | None = None) -> Board:
    """The board on a serial device or pyserial URL, or the only one plugged in. Raises LinkError.

    `name` chooses among its axes, and raises InputError if it has no such axis. Without it, the first is meant.
    """
    port = port or find_port()
    link = _open(port, timeout_s)
    if isinstance(link, Link):
        link.patient = True
    return _selected(Board(link, port), name)


class _Holder:
    def __init__(self, port: str, timeout_s: float) -> None:
        self._port = port
        self._timeout_s = timeout_s
        self._lock = threading.RLock()
        self._link: Requester | None = None
        self._relay: Relay | None = None

    def request(self, verb: str, args: Mapping[str, object]) -> object:
        with self._lock:
            if self._link is None:
                self._link = _open(self._port, self._timeout_s)
                if isinstance(self._link, Link):
                    with suppress(OSError, OutputError):  # sharing is a courtesy: go on without it
                        self._relay = Relay(self._port, self)
            try:
                return self._link.request(verb, args)
            except LinkError:
                self.close()
                raise

    def close(self) -> None:
        with self._lock:
            for part in (self._relay, self._link):
                if part:
                    part.close()
            self._relay = None
            self._link = None


def hold(port: str | None = None, *, timeout_s: float = 5.0, name: str | None = None) -> Board:
    """A board for a long run. The port opens at the first request, and again after any LinkError.

    While it is open, this user's other splinelife commands reach the board through it. With a `name`, as for
    `connect`, it opens at once.
    """
    port = port or find_port()
    return _selected(Board(_Holder(port, timeout_s), port), name)
