"""A plant of benches: the real firmware behind ports that a test can plug and unplug."""

import itertools
import time

import pytest

from splinelife import client
from splinelife.client.link import Link
from splinelife.errors import LinkError
from splinelife.plant.record import Record
from splinelife.plant.recording import RecordedBoard
from support import axes
from support.bench import EPOCH_S, Bench

COUNTS_PER_KM = 2000
LOAD_COUNTS = 500_000  # 1,000 N


def long_axis(name="lift", **changes):
    """A stroke of 1 km, so that years of travel take few samples."""
    position = {"mm_per_count": 500, "stroke_mm": 1e6, "deadband_counts": 0}
    return axes.values(axes.DIRECT, name=name, position=position, **changes)


class Machine(Bench):
    def work(self, km, seconds=None, load=LOAD_COUNTS):
        """At 0.5 m/s, unless a time is given."""
        counts, update = round(km * COUNTS_PER_KM), self.device.monitor.update
        update(self.position, load, 0)
        for done in range(0, counts, COUNTS_PER_KM):
            step = min(COUNTS_PER_KM, counts - done)
            self.position += -step if self.position >= step else step
            update(self.position, load, 0)
        seconds = seconds or km * 2000
        self.wait(seconds, step_s=seconds)


class Plant:
    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.ports = {}
        self.now_s = time.time()
        self.warnings = []
        self._numbers = itertools.count()
        monkeypatch.setattr(client, "_open", self._open)
        monkeypatch.setattr(time, "time", lambda: self.now_s)
        monkeypatch.setattr(client.Board.__init__, "__defaults__", (lambda: self.now_s,))
        monkeypatch.setattr("serial.tools.list_ports.comports", list)

    def _open(self, port, timeout_s):
        if port not in self.ports:
            raise LinkError(f"there is no port {port}.")
        machine = self.ports[port]
        self.now_s += 0.01
        return Link(machine, clock=lambda: machine.hardware.now_us / 1e6)

    def plug(self, port, name="lift", **changes):
        """A new board on a port, without settings if it has no name."""
        folder = self.folder / f"board-{next(self._numbers)}"
        folder.mkdir()
        machine = self.ports[port] = Machine(folder)
        machine.pc_error_s = self.now_s - EPOCH_S
        if name:
            with client.connect(port) as board:
                board.configure(axes.axis(long_axis(name, **changes)))
        return machine

    def run(self, port, km, days=None):
        """Time passes, while one machine works."""
        seconds = km * 2000 if days is None else days * 86_400
        self.ports[port].work(km, seconds)
        self.now_s += seconds

    def read(self, port):
        with client.connect(port) as board:
            return RecordedBoard(board, Record(), self.warnings.append).status()


@pytest.fixture
def plant(tmp_path, monkeypatch):
    return Plant(tmp_path, monkeypatch)


@pytest.fixture
def lift(plant, cli):
    """A machine on COM1 that has done 40 km at 1,000 N, and has been read."""
    machine = plant.plug("COM1")
    plant.run("COM1", 30)
    cli("lubricated", "--port", "COM1")
    plant.run("COM1", 10)
    plant.read("COM1")
    plant.now_s += 600
    return machine


@pytest.fixture
def axis_file(tmp_path):
    return lambda name="lift", **changes: axes.write_axis(
        tmp_path / f"{name}.toml", long_axis(name, **changes)
    )
