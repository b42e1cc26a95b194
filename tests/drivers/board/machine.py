"""Stands in for `machine`. Encoder and Counter are added by `boards.become`, on the ports that have them."""

import sys

import world


def disable_irq():
    was, world.masked = world.masked, True
    return was


def enable_irq(state):
    world.masked = state


class Pin:
    IN, OUT = 0, 1
    PULL_DOWN, PULL_UP = 2, 3

    def __init__(self, name, mode=None, pull=None, *, value=None):
        if type(name) is int and name > 39:
            raise ValueError("invalid pin")
        self.name, self._mode = name, mode
        if mode is not None:
            world.pulls[name] = None if pull is None else pull - Pin.PULL_DOWN
        if value is not None:
            world.drive(name, value)

    def __call__(self, value=None):
        if value is None:
            value = world.level(self.name)
        else:
            world.require(self._mode == Pin.OUT, "an input was written")
            world.drive(self.name, int(value))
        world.touch()
        return value

    value = __call__


class ADC:
    """12 bits, stretched to 16. An ESP32's reaches 1 V until it is told to attenuate."""

    def __init__(self, pin):
        if pin.name not in world.volts:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._name, self._full_uv = pin.name, 1_000_000 if sys.platform == "esp32" else 3_300_000

    def init(self, *, atten):
        self._full_uv = 3_300_000 if atten == ADC.ATTN_11DB else 1_000_000

    def read_u16(self):
        world.touch()
        raw = max(0, min(4095, world.volts[self._name]() * 4096 // self._full_uv))
        return raw << 4 | raw >> 8


class SPI:
    failing = False

    def __init__(self, unit, *, baudrate, polarity, phase, **pins):
        if sys.platform == "pyboard" and pins:
            raise ValueError("explicit choice of sck/mosi/miso is not implemented")
        world.require(sys.platform == "pyboard" or len(pins) == 3, "the bus was left on its default pins")
        self.mode, self.baudrate = 2 * polarity + phase, baudrate

    def write(self, data):
        self.write_readinto(data, None)

    def write_readinto(self, data, answer):
        if SPI.failing:
            raise OSError(5)
        for at in range(len(data)):
            byte = 0xFF
            for chip in world.bus:
                byte &= chip.exchange(self, data[at])
            if answer:
                answer[at] = byte
            world.spend(8_000_000 // self.baudrate)
