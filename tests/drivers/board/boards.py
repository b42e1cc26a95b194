"""Makes this interpreter pass for a port of MicroPython, and moves the axis that is wired to it."""

import sys

import world


class _Sys:
    platform = "linux"

    def __getattr__(self, name):
        return getattr(sys, name)


# The real `sys` cannot be changed, so whatever is imported from here on gets this one.
_port = sys.modules["sys"] = _Sys()

import machine  # noqa: E402
import rp2  # noqa: E402
from esp32 import PCNT  # noqa: E402


class _Unit:
    """What machine.Encoder and machine.Counter share. `failing` makes a read raise."""

    failing = False

    def __init__(self, unit):
        self._pcnt = PCNT(unit)
        self._pcnt.count = 0

    def value(self):
        if self.failing:
            raise RuntimeError("not initialised")
        return self._pcnt.count

    def deinit(self):
        self.failing = True


class Encoder(_Unit):
    def __init__(self, unit, a, b, *, phases=1):
        super().__init__(unit)
        up, down, low = PCNT.INCREMENT, PCNT.DECREMENT, PCNT.HOLD if phases == 1 else PCNT.REVERSE
        self._pcnt.init(pin=a, rising=down, falling=up, mode_pin=b, mode_low=low)
        if phases == 4:
            self._pcnt.init(channel=1, pin=b, rising=up, falling=down, mode_pin=a, mode_low=low)


class Counter(_Unit):
    def __init__(self, unit, source, *, direction=None):
        super().__init__(unit)
        if direction and _port.platform == "esp32":
            raise TypeError("can't convert Pin to int")
        # On a mimxrt, a low direction pin counts up.
        rising = PCNT.DECREMENT if direction else PCNT.INCREMENT
        self._pcnt.init(pin=source, rising=rising, mode_pin=direction, mode_low=PCNT.REVERSE)


def become(platform):
    _port.platform = platform
    for name, found in (("Encoder", Encoder), ("Counter", Counter)):
        if platform in ("esp32", "mimxrt"):
            setattr(machine, name, found)
        elif hasattr(machine, name):
            delattr(machine, name)
    if platform == "esp32":
        machine.ADC.ATTN_11DB = 3
    elif hasattr(machine.ADC, "ATTN_11DB"):
        del machine.ADC.ATTN_11DB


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
