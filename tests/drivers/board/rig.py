"""A Device on the model board, driven as a user's program drives it."""

import gc
import json

import boards
import world

from splinemon import Monitor
from splinemon.device import Device
from splinemon.ports import this_board
from splinemon.sensing import drivers
from splinemon.sensing.channel import BAD_FRAME, NOT_READY

AXES = {}  # settings by name, from the PC
ALARM_PIN = 15


class Silent:
    def read(self):
        return -1


def near(value, expected, share=1e-3):
    assert abs(value - expected) <= share * abs(expected), (value, expected)


def same(value, expected):
    assert value == expected, (value, expected)


def settings(name, **changes):
    result = json.loads(json.dumps(AXES[name]))
    for section, keys in changes.items():
        result[section].update(keys)
    return result


def open_driver(section, chips=None):
    return drivers.open_driver(section, this_board(), {} if chips is None else chips)


def codes(read, count, period_us=500):
    """The next `count` results of a chip's `read`, bad frames among them."""
    found = []
    for _ in range(20_000):
        world.spend(period_us)
        code = read()
        if code != NOT_READY:
            found.append("bad" if code == BAD_FRAME else code)
            if len(found) == count:
                return found
    raise AssertionError(("too few results", found))


class Rig:
    """An axis whose position is `external` is moved by passing counts to `sample`; any other by `axis`."""

    def __init__(self, name, axis=None, period_us=2000, **changes):
        self.axis, self.period_us, self.position = axis, period_us, 0
        folder = "flash%d" % world.now_us
        self.device = Device(Monitor(settings(name, **changes)), folder=folder, port=Silent())
        self.longest_us = 0
        self.run(0.002)

    def run(self, seconds, counts=0):
        """Move by `counts` in this time, evenly."""
        self._turns(max(1, round(seconds * 1e6 / self.period_us)), counts)

    def _turns(self, turns, counts):
        device = self.device
        for turn in range(turns):
            step = counts * (turn + 1) // turns - counts * turn // turns
            start_us, slept_us = world.now_us, world.slept_us
            self.position += step
            if self.axis:
                self.axis.move(step)
            else:
                device.sample(self.position)
            device.poll()
            world.require(world.slept_us == slept_us and not world.masked, "a poll slept, or left a mask")
            self.longest_us = max(self.longest_us, world.now_us - start_us)
            world.spend(max(0, start_us + self.period_us - world.now_us))

    def allocated(self, turns, counts):
        """Bytes that the heap gives out in so many samples on the move."""
        gc.collect()
        gc.disable()
        before = gc.mem_alloc()
        self._turns(turns, counts)
        after = gc.mem_alloc()
        gc.enable()
        return after - before

    def status(self):
        return self.device.status()

    def mm(self, key="distance_km"):
        return round(self.status()[key] * 1e6, 6)

    def at_fault(self):
        """Whether `sensor_fault` is raised. The alarm pin must agree."""
        raised = "sensor_fault" in self.status()["alarms"]
        same(world.levels[ALARM_PIN], int(raised))
        return raised


boards.become("rp2")
