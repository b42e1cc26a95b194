"""Lets other splinelife commands of the same user reach a board while `serve`, `log` or `watch` holds its port.

The holder listens on loopback and leaves the address and a secret in a file that only this user can read.
"""

import hashlib
import json
import os
import secrets
import socket
import socketserver
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

from splinecore import protocol
from splinelife import errors
from splinelife.client.link import Requester
from splinelife.client.ports import canonical_port
from splinelife.home import home_folder, home_path

_MAX_LINE = 16 * protocol.MAX_MESSAGE
_ANSWER_S = 120  # longer than any request can take


class _Line(TypedDict, total=False):
    """One line between a guest and the holder. Each side first proves that it knows the secret."""

    challenge: str
    proof: str
    verb: str
    args: Mapping[str, object]
    reply: object
    error: str
    kind: str  # the error's class


def _note_name(port: str) -> str:
    return hashlib.sha256(canonical_port(port).encode(errors="replace")).hexdigest()[:16] + ".json"


def _proof(secret: str, side: str, challenge: str) -> str:
    return hashlib.sha256(f"{secret} {side} {challenge}".encode()).hexdigest()


class _Handler(socketserver.StreamRequestHandler):
    server: "Relay"

    def handle(self) -> None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            self.connection.settimeout(2)
            hello: _Line = json.loads(self.rfile.readline(1000))
            expected = _proof(self.server.secret, "guest", hello["challenge"])
            if not secrets.compare_digest(hello["proof"], expected):
                return
            self._send({"proof": _proof(self.server.secret, "holder", hello["challenge"])})
            self.connection.settimeout(None)
            while (line := self.rfile.readline(_MAX_LINE)) and not self.server.closed:
                request: _Line = json.loads(line)
                try:
                    self._send({"reply": self.server.board.request(request["verb"], request["args"])})
                except errors.SplinelifeError as error:
                    self._send({"error": str(error), "kind": type(error).__name__})

    def _send(self, message: _Line) -> None:
        self.wfile.write(json.dumps(message).encode() + b"\n")


class Relay(socketserver.ThreadingTCPServer):
    """The holder's end."""

    daemon_threads = True

    def __init__(self, port: str, board: Requester) -> None:
        self._note: Path = home_folder("ports") / _note_name(port)
        super().__init__(("127.0.0.1", 0), _Handler)
        self.board = board
        self.secret = secrets.token_hex(16)
        self.closed = False
        with open(os.open(self._note, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            json.dump({"tcp_port": self.server_address[1], "secret": self.secret}, file)
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        with self:
            while not self.closed:
                self.handle_request()

    def close(self) -> None:
        self.closed = True
        with suppress(OSError):
            self._note.unlink()
        with suppress(OSError):
            socket.create_connection(self.socket.getsockname(), timeout=1).close()  # wakes `_serve`


class Guest:
    """The other end. Raises OSError if nobody holds the port."""

    def __init__(self, port: str) -> None:
        self._port = port
        self._lock = threading.Lock()
        try:
            note = json.loads((home_path("ports") / _note_name(port)).read_text())
            self._socket = socket.create_connection(("127.0.0.1", note["tcp_port"]), timeout=2)
        except (ValueError, KeyError, TypeError) as error:
            raise OSError(error) from None
        self._file = self._socket.makefile("rwb")
        challenge = secrets.token_hex(16)
        try:  # the note may be left over from a holder that was killed, and its address someone else's now
            hello = self._exchange(
                {"challenge": challenge, "proof": _proof(note["secret"], "guest", challenge)}
            )
            if hello["proof"] != _proof(note["secret"], "holder", challenge):
                raise ValueError("not the holder")
        except (OSError, ValueError, KeyError, TypeError) as error:
            self.close()
            raise OSError(error) from None
        self._socket.settimeout(_ANSWER_S)

    def _exchange(self, message: _Line) -> _Line:
        with self._lock:
            self._file.write(json.dumps(message).encode() + b"\n")
            self._file.flush()
            reply: _Line = json.loads(self._file.readline(_MAX_LINE))
        return reply

    def request(self, verb: str, args: Mapping[str, object]) -> object:
        try:
            answer = self._exchange({"verb": verb, "args": args})
        except (OSError, ValueError):
            raise errors.LinkError(
                f"the splinelife command that held {self._port} has ended. See 'splinelife history', then try again."
            ) from None
        if "error" in answer:
            raise getattr(errors, answer["kind"])(answer["error"])
        return answer["reply"]

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
        self._socket.close()
