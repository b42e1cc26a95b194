"""Real servers on loopback that take notifications: a webhook, a mail server and an MQTT broker."""

import contextlib
import email
import email.policy
import json
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from support import need_program

SECRET = "Hunter2-s3cr3t"


def until(find, patience_s=40):
    give_up_s = time.monotonic() + patience_s
    while not (found := find()):
        assert time.monotonic() < give_up_s
        time.sleep(0.02)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.asked += 1
        self.server.open.wait(30)
        status = self.server.status
        if status == 200:
            self.server.got.append(message)
        self.send_response(status)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *args):
        pass


@contextlib.contextmanager
def webhook():
    """Yields a server with `url` and `got`. Set its `status` to refuse, or clear `open` to make it hang."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Hook) as server:
        server.url = f"json://fitter:{SECRET}@127.0.0.1:{server.server_port}/hook/{SECRET}"
        server.got, server.asked, server.status, server.open = [], 0, 200, threading.Event()
        server.open.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.open.set()
            server.shutdown()


@contextlib.contextmanager
def mail_server():
    """It wants a password."""
    from aiosmtpd.controller import Controller
    from aiosmtpd.smtp import AuthResult

    got = []

    class Handler:
        async def handle_DATA(self, server, session, envelope):
            got.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == SECRET.encode(), handled=False)

    port = free_port()
    controller = Controller(Handler(), "127.0.0.1", port, authenticator=check, auth_require_tls=False)
    controller.start()
    try:
        addresses = "from=plant@example.com&to=fitter@example.com"
        yield SimpleNamespace(url=f"mailto://plant:{SECRET}@127.0.0.1:{port}?{addresses}", got=got)
    finally:
        controller.stop()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def mqtt_broker(folder):
    """Mosquitto, with a client that has subscribed to the topic of `url`."""
    from paho.mqtt.client import CallbackAPIVersion, Client

    program, port = need_program("mosquitto", "/usr/sbin/mosquitto"), free_port()
    settings = folder / "mosquitto.conf"
    settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    got, subscribed = [], threading.Event()
    client = Client(CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *args: client.subscribe("plant/alarms", qos=1)
    client.on_subscribe = lambda *args: subscribed.set()
    client.on_message = lambda client, data, message: got.append(message.payload.decode())
    with subprocess.Popen([program, "-c", settings], stderr=subprocess.DEVNULL) as broker:
        try:
            until(lambda: _listening(port))
            client.connect("127.0.0.1", port)
            client.loop_start()
            assert subscribed.wait(20)
            yield SimpleNamespace(url=f"mqtt://plant:{SECRET}@127.0.0.1:{port}/plant/alarms?qos=1", got=got)
        finally:
            client.disconnect()
            client.loop_stop()
            broker.kill()
