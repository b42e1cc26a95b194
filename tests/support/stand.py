"""A test stand: the real firmware on converters whose raw counts the test sets, whatever the settings say."""

import contextlib
import random
import types

from splinelife.client import Board
from splinelife.client.link import Link
from splinelife.commission import sampling
from splinelife.sim.hardware import SimulatedHardware
from splinelife.sim.server import Server
from splinemon import Monitor
from splinemon.device import Device
from splinemon.sensing.channel import BAD_FRAME, NOT_READY


class Converter:
    """Gives `counts`, or `counts(seconds)`, with normal noise. `rate_hz` = 0 is an absent chip."""

    def __init__(self, hardware):
        self.counts, self.noise, self.rate_hz, self.bad_every = 8000, 20, 80, 0
        self.broken, self.low, self.high = -0x1000000, -0x800000, 0x7FFFFF
        self._hardware, self._random, self._due_us, self._frames = hardware, random.Random(1), 0, 0

    def restart(self):
        self._due_us = self._hardware.now_us + 400_000

    def now(self):
        counts = self.counts(self._hardware.now_us / 1e6) if callable(self.counts) else self.counts
        return max(self.low, self.broken, min(self.high, round(self._random.gauss(counts, self.noise))))

    def read(self):
        now_us = self._hardware.now_us
        if not self.rate_hz or now_us < self._due_us:
            return NOT_READY
        self._due_us, self._frames = max(self._due_us + 1e6 / self.rate_hz, now_us), self._frames + 1
        return BAD_FRAME if self.bad_every and not self._frames % self.bad_every else self.now()


class _Hardware(SimulatedHardware):
    def __init__(self):
        super().__init__()
        self.load, self.torque, self.position = Converter(self), Converter(self), lambda seconds: 0
        self.side = Converter(self)

    def open_driver(self, section, hardware, chips):
        if section["driver"] in ("external", "fixed"):
            return None
        if 99 in section.values():
            raise ValueError("invalid pin")
        if "mm_per_count" in section:
            return types.SimpleNamespace(read=lambda: round(self.position(self.now_us / 1e6)), close=list)
        converter = self.load if "n_per_count" in section else self.torque
        if converter is self.load and chips.setdefault("load", section) is not section:
            converter = self.side
        if section["driver"] == "analog":  # as the real driver is before a tare
            converter.broken, converter.low, converter.high, converter.rate_hz = 0, -1, 65375, 1e6
        else:
            converter.restart()
        return converter


class Stand:
    """`axis` is configured from the PC; or, if `embedded`, given by the board's own program."""

    name = "the stand"

    def __init__(self, state, axis, *, embedded=False, rate_hz=200):
        self.hardware, self._period_us, self._received = _Hardware(), 1_000_000 // rate_hz, b""
        self.load, self.torque, self._state = self.hardware.load, self.hardware.torque, state
        self.side = self.hardware.side
        self.boot(Monitor(axis.settings) if embedded else None)
        self.board = Board(Link(self, clock=lambda: self.hardware.now_us / 1e6), self.name)
        if axis and not embedded:
            self.board.configure(axis)

    def boot(self, monitor=None):
        self.device = Device(
            monitor,
            standalone=True,
            folder=str(self._state),
            hardware=self.hardware,
            open_driver=self.hardware.open_driver,
        )

    def plug_in(self, monkeypatch):
        """Commands reach this stand, and its clock moves only while they wait."""
        monkeypatch.setattr("splinelife.client.find_port", lambda: self.name)
        monkeypatch.setattr("splinelife.client.connect", lambda port: self.board)
        monkeypatch.setattr(sampling, "time", types.SimpleNamespace(sleep=self.wait))
        return self

    @contextlib.contextmanager
    def served(self, speed):
        """Yields the URL of this stand on TCP."""
        server = Server(self, speed)
        url = server.listen(("127.0.0.1", 0), self.hardware.serial)
        with server.in_thread():
            yield url

    def wait(self, seconds):
        self.run(self.hardware.now_us + seconds * 1e6)

    def run(self, until_us, most=None):
        hardware = self.hardware
        while hardware.now_us + self._period_us <= until_us:
            hardware.now_us += self._period_us
            settings = self.device.monitor.settings
            if settings and (settings["load"] or {}).get("driver") == "external":
                self.device.sample(0, self.load.now(), 0)
            self.device.poll()
        return True

    def serve(self):
        self.device.work(self.hardware.ticks_us())

    # The byte stream under `board`.
    def write(self, data):
        self.hardware.serial.put(data, self._receive)

    def _receive(self, data):
        self._received += data

    def read(self, timeout_s):
        self.serve()
        if not self._received:
            self.wait(self._period_us / 1e6)
        data, self._received = self._received, b""
        return data

    def close(self):
        pass
