"""The real firmware and the real client, joined in one process on a simulated clock; and the simulator on TCP."""

import contextlib
import subprocess
import sys

from splinelife.client import Board
from splinelife.client.link import Link
from splinelife.sim import motion
from splinelife.sim.rig import Rig
from splinelife.sim.server import Server, sample_rate_hz

EPOCH_S = 1_800_000_000
HOUR_S = 3600
DAY_S = 24 * HOUR_S


class Bench:
    """Nothing moves but what the test asks for. `board` is the PC's end; `pc_error_s` puts its clock wrong."""

    name = "the bench"

    def __init__(self, state, axis=None, *, standalone=True, now_us=0):
        self.state, self.standalone = state, standalone
        self.pc_error_s = 0
        self.position = 0
        self.received = b""
        self.rig = Rig(state, None, standalone=standalone, now_us=now_us)
        self._start_us, self._off_s = now_us, 0
        self.board = Board(Link(self, clock=lambda: self.hardware.now_us / 1e6), self.name, self.pc_time_s)
        if axis:
            self.board.configure(axis)

    @property
    def device(self):
        return self.rig.device

    @property
    def hardware(self):
        return self.rig.hardware

    def pc_time_s(self):
        return EPOCH_S + (self.hardware.now_us - self._start_us) / 1e6 + self._off_s + self.pc_error_s

    def wait(self, seconds, step_s=None):
        steps = max(1, round(seconds / (step_s or max(0.1, seconds / 50))))
        for _ in range(steps):
            self.hardware.now_us += round(seconds * 1e6 / steps)
            self.device.poll()

    def move(self, counts, load=0, torque=0, *, seconds=1.0, stroke=60_000):
        """Travel this many counts in strokes, at raw readings. The first call after a boot sets the position."""
        update = self.device.monitor.update
        update(self.position, load, torque)
        for done in range(0, counts, stroke):
            step = min(stroke, counts - done)
            self.position += -step if self.position >= step else step
            update(self.position, load, torque)
            self.wait(seconds * step / counts, step_s=seconds)

    def cut_power(self, off_s=0):
        self._off_s += off_s
        self.rig = Rig(self.state, None, standalone=self.standalone, now_us=self.hardware.now_us)

    def flash(self):
        return {path.name: path.read_bytes() for path in self.state.rglob("*") if path.is_file()}

    def raw(self, data):
        """Put bytes on the line, and return what the board answers."""
        self.write(data)
        return self.read(0)

    # The byte stream under `board`.
    def write(self, data):
        self.hardware.serial.put(data, self._receive)

    def _receive(self, data):
        self.received += data

    def read(self, timeout_s):
        self.rig.serve()
        if not self.received:
            self.wait(max(timeout_s, 0.001))
        data, self.received = self.received, b""
        return data

    def close(self):
        pass


@contextlib.contextmanager
def served(state, *, speed=1.0, moves=None, port=0):
    """A simulator in a thread. Yields its Server, with `url`. `moves` is a Motion, or the built-in cycle."""
    rig = Rig(state, moves or motion.cycle(sample_rate_hz(speed)))
    server = Server(rig, speed)
    server.url = server.listen(("127.0.0.1", port), rig.hardware.serial)
    server.modbus_url = server.listen(("127.0.0.1", 0), rig.hardware.rs485)
    with server.in_thread():
        yield server


@contextlib.contextmanager
def simulator(state, *options, port=0):
    """`splinelife simulate` as a process. Yields it, with `url`, and kills it at the end."""
    command = [
        sys.executable,
        "-m",
        "splinelife",
        "simulate",
        "--listen",
        f"127.0.0.1:{port}",
        "--state",
        state,
    ]
    with subprocess.Popen(
        [*map(str, command), *map(str, options)], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            process.url = next(word for word in process.stdout.readline().split() if "://" in word).rstrip(
                "."
            )
            yield process
        finally:
            process.kill()
