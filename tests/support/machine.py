"""An SLF25 on a simulated machine: the real Device and Channels, and beside them the true wear in double precision."""

import random

from splinelife.axis import settings_text
from splinelife.client import Board
from splinelife.client.link import Link
from splinelife.sim.faulty_sensors import Converter
from splinelife.sim.hardware import SimulatedHardware
from splinemon.device import Device
from support import axes

MM_PER_COUNT = 0.005
ZERO = 32768
N_PER_COUNT = 0.6  # so the amplifier reads ±19,660 N
GROUNDED = 400
AXIS = {
    "name": "press",
    "spline": {"model": "SLF25"},
    "factors": {"load": 1.5},
    "position": {"driver": "external", "mm_per_count": MM_PER_COUNT, "stroke_mm": 300},
    "load": {"driver": "analog", "pin": 26, "zero_counts": ZERO, "n_per_count": N_PER_COUNT},
}


def cycle(stroke_mm=300, out_n=500, back_n=100, period_s=2.0):
    """A duty gives the position in mm and the load in N at a time in s. This one goes out and back without a pause."""

    def duty(seconds):
        phase = seconds / period_s % 1
        return stroke_mm * (1 - abs(2 * phase - 1)), out_n if 0 < phase <= 0.5 else back_n

    return duty


class Machine:
    """A fault replaces `encoder(counts)` or `amplifier(code, seconds)`, which stand between truth and board."""

    name = "the machine"

    def __init__(self, state, noise_n=1.0, **changes):
        self.hardware, self.noise_n, self._state = SimulatedHardware(), noise_n, state / "flash"
        self._random, self._received = random.Random(1), b""
        self.mend()
        self.true_mm = self.true_cubes = 0.0
        self._place_mm = None
        self.raised = set()  # every alarm that a review has ever given
        state.mkdir(parents=True, exist_ok=True)
        self.boot()
        text = settings_text(axes.settings(AXIS, **changes))
        self.device.axis.maintain("configure", {"settings": text})
        self.board = Board(Link(self, clock=lambda: self.seconds), self.name)

    @property
    def seconds(self):
        return self.hardware.now_us / 1e6

    def mend(self):
        self.encoder = lambda counts: counts
        self.amplifier = lambda code, seconds: code

    def boot(self):
        self.converters = []
        self.device = Device(
            standalone=True, folder=str(self._state), hardware=self.hardware, open_driver=self._open_driver
        )
        review = self.device.axis._health.alarms

        def noted(totals):
            alarms = review(totals)
            self.raised.update(alarms)
            return alarms

        self.device.axis._health.alarms = noted

    def _open_driver(self, section, hardware, chips):
        if section["driver"] != "analog":
            return None
        self.converters.append(Converter(section))
        return self.converters[-1]

    def run(self, duty, seconds, step_s=0.1, torque=0):
        """The duty's time starts from 0."""
        for step in range(1, round(seconds / step_s) + 1):
            self.hardware.now_us += round(step_s * 1e6)
            place_mm, load_n = duty(round(step * step_s, 6))
            moved_mm = 0 if self._place_mm is None else abs(place_mm - self._place_mm)
            self._place_mm = place_mm
            self.true_mm += moved_mm
            self.true_cubes += abs(load_n) ** 3 * moved_mm
            code = round(ZERO + self._random.gauss(load_n, self.noise_n) / N_PER_COUNT)
            code = self.amplifier(code, step * step_s)
            if self.converters:
                self.converters[0].code = code
            self.device.sample(self.encoder(round(place_mm / MM_PER_COUNT)), code, torque)
            self.device.poll()

    def alarms(self):
        return self.device.status()["alarms"]

    def wear_ratio(self):
        """The life that the board calls used, over the true figure."""
        true_used = self.true_cubes / 1e6 / (50 * (9836.07 / 1.5) ** 3)
        return self.device.status()["life_used"] / true_used

    def logged(self):
        """The board's own entries in the stored service log, each as its alarm and its note."""
        self.device.save()
        log = self.device.axis.keeper.read_book()["log"]
        return [(entry["alarms"][0], entry["note"]) for entry in log if entry["event"] == "alarm"]

    # The byte stream under `board`.
    def write(self, data):
        self.hardware.serial.put(data, self._receive)

    def _receive(self, data):
        self._received += data

    def read(self, timeout_s):
        self.hardware.now_us += 1000
        self.device.work(self.hardware.ticks_us())
        data, self._received = self._received, b""
        return data

    def close(self):
        pass
