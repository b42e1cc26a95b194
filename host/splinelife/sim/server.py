"""Runs a rig in real time, or faster, with its serial ports on TCP."""

import selectors
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from splinelife.errors import InputError, LinkError, OutputError
from splinelife.files import lock_file
from splinelife.sim.hardware import Uart, Wire
from splinelife.sim.rig import Rig

_SAMPLES_A_TURN = 500
_MAX_LINE = 2000  # a longer one is cut here, which leaves it oversized all the same
_MAX_CLIENTS = 32


def sample_rate_hz(speed: float) -> float:
    """The built-in cycle is sampled less finely when the clock runs fast, so that the PC can keep up."""
    return min(200.0, max(20.0, 20_000 / speed))


@contextmanager
def claimed(state: Path) -> Iterator[None]:
    """Make the state folder and lock it: two simulators on one flash would overwrite each other's totals."""
    with ExitStack() as held:
        try:
            state.mkdir(parents=True, exist_ok=True)
            held.enter_context(lock_file(state / "lock"))
        except TimeoutError:
            raise InputError(
                f"another simulator is using {state}. Stop it, or give another --state."
            ) from None
        except OSError as error:
            raise OutputError(
                f"cannot use {state} as the state folder: {error.strerror}. Give another."
            ) from None
        yield


class Server:
    """Unlike a real port, it takes several clients at once, a whole line at a time."""

    def __init__(self, rig: Rig, speed: float) -> None:
        self.rig, self.speed = rig, speed
        self.stopping = False
        self._selector = selectors.DefaultSelector()
        self._partial: dict[socket.socket, bytes] = {}

    def listen(self, address: tuple[str, int], wire: Wire) -> str:
        """Offer one of the rig's ports. Returns its pyserial URL."""
        host, port = address
        try:
            listener = socket.create_server(
                address, family=socket.AF_INET6 if ":" in host else socket.AF_INET
            )
        except (OSError, UnicodeError) as error:
            raise LinkError(f"cannot listen on {host}:{port}: {error}. Give another address.") from None
        self._selector.register(listener, selectors.EVENT_READ, partial(self._accept, listener, wire))
        return f"socket://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"

    def _accept(self, listener: socket.socket, wire: Wire) -> None:
        with suppress(OSError):
            client = listener.accept()[0]
            if len(self._partial) >= _MAX_CLIENTS:
                client.close()
                return
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._partial[client] = b""
            self._selector.register(client, selectors.EVENT_READ, partial(self._receive, client, wire))

    def _receive(self, client: socket.socket, wire: Wire) -> None:
        def reply(data: bytes) -> None:
            with suppress(OSError):  # what a client does not read is lost, as on a serial line
                client.send(data)

        try:
            data = client.recv(4096)
        except OSError:
            data = b""
        if not data:
            self._selector.unregister(client)
            del self._partial[client]
            client.close()
        elif isinstance(wire, Uart):
            wire.put(data, reply)
        else:
            data = self._partial[client] + data
            end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
            self._partial[client] = data[end : end + _MAX_LINE]
            if end:
                wire.put(data[:end], reply)
        self.rig.serve()

    @contextmanager
    def in_thread(self) -> Iterator[None]:
        """Run for the length of a `with` block."""
        thread = threading.Thread(target=self.run)
        thread.start()
        try:
            yield
        finally:
            self.stopping = True
            thread.join()

    def run(self) -> None:
        """Until `stopping` is set. Saves the totals at the end, as a board does on Ctrl-C."""
        rig, caught_up = self.rig, True
        wall_s, target_us = time.monotonic(), float(rig.hardware.now_us)
        try:
            with rig.device:
                while not self.stopping:
                    for key, _ in self._selector.select(0.02 if caught_up else 0):
                        key.data()
                    now_s = time.monotonic()
                    target_us += (now_s - wall_s) * self.speed * 1e6
                    wall_s = now_s
                    caught_up = rig.run(int(target_us), _SAMPLES_A_TURN)
                    if not caught_up:  # too fast for this PC: run flat out, and owe no more than a second
                        target_us = min(target_us, rig.hardware.now_us + self.speed * 1e6)
        finally:
            for key in list(self._selector.get_map().values()):
                assert isinstance(key.fileobj, socket.socket)
                key.fileobj.close()
            self._selector.close()
