"""A board with a hard interrupt, on CPython: the handler runs between the lines of the firmware, unless masked."""

import contextlib
import sys
import types

from splinelife.client import Board
from splinelife.client.link import Link
from splinelife.sim.hardware import SimulatedHardware
from splinemon.counting import monitor
from splinemon.device import Device


class InterruptedBoard(SimulatedHardware):
    """Each sample moves the axis by `step` counts. `counts[name]` is what a sensor reads, or an error to raise."""

    name = "the interrupted board"

    def __init__(self, state, axis, monkeypatch):
        super().__init__()
        self.handler, self.period_us, self.masked = None, None, False
        self.position, self.step, self.read_us, self.samples = 0, 7, 0, 0
        self.counts = {"position": None, "load": 10_000}
        self._received = b""
        monkeypatch.setattr(monitor, "disable_irq", self._disable_irq)
        monkeypatch.setattr(monitor, "enable_irq", lambda state: setattr(self, "masked", state))
        self.device = Device(
            standalone=True, folder=str(state / "data"), hardware=self, open_driver=self._open
        )
        self.board = Board(Link(self, clock=lambda: self.now_us / 1e6), self.name)
        self.board.configure(axis)
        self.device.axis.wiring.start_sampling(None)

    def _disable_irq(self):
        was, self.masked = self.masked, True
        return was

    def _read(self, name):
        self.now_us += self.read_us
        if isinstance(self.counts[name], BaseException):
            raise self.counts[name]
        return self.counts[name]

    def _read_position(self):
        self._read("position")
        self.position += self.step
        self.samples += 1
        return self.position

    def _open(self, section, hardware, chips):
        if "mm_per_count" in section:
            return types.SimpleNamespace(read=self._read_position, close=list)
        offset = section["zero_counts"]
        return types.SimpleNamespace(
            read=lambda: self._read("load") + offset, broken=-1, low=-1, high=1 << 24
        )

    def timer(self, rate_hz, handler):
        self.handler, self.period_us = handler, 1_000_000 // rate_hz
        return types.SimpleNamespace(deinit=lambda: setattr(self, "handler", None))

    def interrupt(self, times=1):
        for _ in range(times):
            self.now_us += self.period_us
            if self.handler and not self.masked:
                self.handler(None)

    @contextlib.contextmanager
    def interrupting(self, lines):
        """An interrupt after every so many lines of the firmware."""
        count = 0

        def trace(frame, event, argument):
            nonlocal count
            if "splinemon" not in frame.f_code.co_filename:
                return None
            count += 1
            if count % lines == 0:
                self.now_us -= self.period_us - 10  # or the foreground would be a thousand times too slow
                self.interrupt()
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            yield
        finally:
            sys.settrace(before)

    # The byte stream under `board`.
    def write(self, data):
        self.serial.put(data, self._receive)

    def _receive(self, data):
        self._received += data

    def read(self, timeout_s):
        self.device.work(self.ticks_us())
        data, self._received = self._received, b""
        return data

    def close(self):
        pass
