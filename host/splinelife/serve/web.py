"""The read-only HTTP server. It answers from what the pollers last saw, and never waits for a board."""

import ipaddress
import socket
import socketserver
import sys
import threading
import time
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from typing import Any, Self
from urllib.parse import parse_qs, urlsplit

from prometheus_client.exposition import choose_encoder

from splinelife.errors import LinkError
from splinelife.serve import alert_rules, metrics, page
from splinelife.serve.fleet import Fleet
from splinelife.serve.trends import Trends

MAX_CLIENTS = 64
"""One more than this closes the oldest connection, so that stuck clients cannot lock the others out."""
CLIENT_S = 15.0
"""The time a client has for its request and the answer together."""

_TEXT, _HTML = "text/plain; charset=utf-8", "text/html; charset=utf-8"
_STATIC = {"page.css": "text/css", "page.js": "text/javascript", "icon.svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
}

Answer = tuple[HTTPStatus, str, str | bytes]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_local(host_header: str, own_name: str) -> bool:
    """Whether a request names this PC. A site that points its own name at 127.0.0.1 must not get to read us."""
    try:
        host = (urlsplit(f"//{host_header.strip()}").hostname or "").removesuffix(".")
    except ValueError:
        return False
    return _is_loopback(host) or host == own_name.lower()


class _Handler(BaseHTTPRequestHandler):
    server: "Web"

    def version_string(self) -> str:
        return "splinelife"

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def do_GET(self) -> None:
        self._send(*self._answer())

    def _refuse(self) -> None:
        self._send(HTTPStatus.METHOD_NOT_ALLOWED, _TEXT, "This server is read-only.\n")

    do_HEAD = do_GET
    do_POST = do_PUT = do_PATCH = do_DELETE = _refuse

    def _answer(self) -> Answer:
        web, fleet = self.server, self.server.fleet
        if web.on_loopback and not is_local(self.headers.get("Host", "localhost"), web.host):
            return HTTPStatus.FORBIDDEN, _TEXT, f"This server answers only to {web.url}. See its --listen.\n"
        path, _, query = self.path.partition("?")
        if path == "/":
            return HTTPStatus.OK, _HTML, page.overview(fleet.looks())
        if path == "/board":
            asked = parse_qs(query)
            if look := fleet.visit(asked.get("port", [""])[0], asked.get("axis", [""])[0]):
                return HTTPStatus.OK, _HTML, page.board(look, fleet.looks(), web.trends.plots(look))
        elif path == "/metrics":
            encode, kind = choose_encoder(self.headers.get("Accept", ""))
            return HTTPStatus.OK, kind, encode(web.registry)
        elif path in web.fixed:
            return HTTPStatus.OK, *web.fixed[path]
        return HTTPStatus.NOT_FOUND, _TEXT, "There is no such page or board. The list of axes is at /.\n"

    def _send(self, status: HTTPStatus, kind: str, body: str | bytes) -> None:
        data = body.encode(errors="replace") if isinstance(body, str) else body
        self.send_response(status)
        for name, value in (_HEADERS | {"Content-Type": kind, "Content-Length": str(len(data))}).items():
            self.send_header(name, value)
        if status is HTTPStatus.METHOD_NOT_ALLOWED:
            self.send_header("Allow", "GET, HEAD")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(data)


class Web(socketserver.ThreadingTCPServer):
    """Takes the address when it is made, and answers inside a `with` block. Raises LinkError."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let two servers share an address
    request_queue_size = 128

    def __init__(self, address: tuple[str, int], fleet: Fleet) -> None:
        self.host, port = address
        self.address_family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        shown = f"[{self.host}]" if ":" in self.host else self.host
        try:
            super().__init__(address, _Handler)
        except (OSError, UnicodeError, TypeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise LinkError(f"cannot listen on {shown}:{port}: {reason}. Give another --listen.") from None
        self.url = f"http://{shown}:{self.server_address[1]}"
        self.on_loopback = _is_loopback(str(self.server_address[0]))
        self.fleet = fleet
        self.trends = Trends(fleet.record)
        self.registry = metrics.registry(fleet.looks)
        self.fixed = {"/alerts.yml": (_TEXT, alert_rules().encode())} | {
            f"/static/{name}": (f"{kind}; charset=utf-8", (files(__package__) / "static" / name).read_bytes())
            for name, kind in _STATIC.items()
        }
        self._deadlines_s: dict[socket.socket, float] = {}  # oldest first
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.shutdown()
        self.server_close()

    def process_request(self, request: Any, client_address: Any) -> None:
        with self._lock:
            self._deadlines_s[request] = time.monotonic() + CLIENT_S
        super().process_request(request, client_address)

    def shutdown_request(self, request: Any) -> None:
        with self._lock:
            self._deadlines_s.pop(request, None)
        super().shutdown_request(request)

    def service_actions(self) -> None:
        """Cut off the clients that are too slow or too many, which frees their threads."""
        with self._lock:
            for client, deadline_s in list(self._deadlines_s.items()):
                if len(self._deadlines_s) <= MAX_CLIENTS and deadline_s > time.monotonic():
                    break
                del self._deadlines_s[client]
                with suppress(OSError):
                    client.shutdown(socket.SHUT_RDWR)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a client that has left is no news
            super().handle_error(request, client_address)
