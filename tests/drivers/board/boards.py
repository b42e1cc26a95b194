"""Makes this interpreter pass for a port of MicroPython, and moves the axis that is wired to it."""

import sys

import world


class _Implementation:
    _machine = ""


class _Sys:
    platform = "linux"
    implementation = _Implementation()

    def __getattr__(self, name):
        return getattr(sys, name)


class _Thread:
    """Stands in for `_thread`. A check runs what has been started, as the chip would between two polls."""

    started = []

    def start_new_thread(self, function, args):
        self.started.append(lambda: function(*args))


# The real `sys` cannot be changed, so whatever is imported from here on gets this one.
_port = sys.modules["sys"] = _Sys()
threads = sys.modules["_thread"] = _Thread()

import machine  # noqa: E402
import rp2  # noqa: E402
from esp32 import PCNT  # noqa: E402

_CHIPS = {"rp2": "RP2040", "esp32": "ESP32-S3", "mimxrt": "MIMXRT1062DVJ6A", "pyboard": "STM32F405RG"}


class _Counter:
    """An i.MX RT's machine.Counter, which has 32 bits. A low direction pin counts up."""

    def __init__(self, unit, source, *, direction, filter_ns=0):
        self._count = 0

        def edge(level):
            if level and world.pulse_ns > filter_ns:
                self._count += -1 if world.level(direction.name) else 1

        world.watchers[source.name] = edge

    def value(self):
        return self._count

    def deinit(self):
        pass


class _Encoder(_Counter):
    def __init__(self, unit, a, b, *, phases=1):
        assert phases == 4, "only full resolution is modelled"
        self._count = 0

        def edge(sign):
            self._count += sign if world.level(a.name) != world.level(b.name) else -sign

        world.watchers[a.name] = lambda level: edge(1)
        world.watchers[b.name] = lambda level: edge(-1)


def become(platform, chip=None):
    _port.platform = platform
    _port.implementation._machine = "A board with " + (chip or _CHIPS[platform])
    for name, found in (("Encoder", _Encoder), ("Counter", _Counter)):
        if platform == "mimxrt":
            setattr(machine, name, found)
        elif hasattr(machine, name):
            delattr(machine, name)
    if platform == "esp32":
        machine.ADC.ATTN_11DB = 3
    elif hasattr(machine.ADC, "ATTN_11DB"):
        del machine.ADC.ATTN_11DB
    machine.Pin.leaky = chip == "RP2350"


def leap(counts):
    """Move an ESP32's axis a long way at once."""
    for unit in PCNT.units.values():
        unit.advance(counts)


class Quadrature:
    """A leads B as the position rises. `cycles` is how long the PIO has between two edges."""

    def __init__(self, a=2, b=3, cycles=12):
        self.position, self._a, self._b, self._cycles = 0, a, b, cycles
        world.drive(a, 0)
        world.drive(b, 0)

    def move(self, counts):
        for _ in range(abs(counts)):
            self.position += 1 if counts > 0 else -1
            world.drive(self._a, self.position + 1 >> 1 & 1)
            world.drive(self._b, self.position >> 1 & 1)
            rp2.run(self._cycles)


class Stepper:
    """The direction is high as the position rises. Each level of the step lasts `cycles` of the PIO."""

    def __init__(self, step=2, direction=7, cycles=12):
        self.position, self._step, self._direction, self._cycles = 0, step, direction, cycles
        world.drive(step, 0)
        world.drive(direction, 0)

    def move(self, counts):
        world.drive(self._direction, int(counts > 0))
        for _ in range(abs(counts)):
            self.position += 1 if counts > 0 else -1
            world.drive(self._step, 1)
            rp2.run(self._cycles)
            world.drive(self._step, 0)
            rp2.run(self._cycles)
