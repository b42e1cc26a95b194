"""Stands in for `machine`. Encoder and Counter are added by `boards.become`, on the ports that have them."""

import sys

import world


def disable_irq():
    was, world.masked = world.masked, True
    return was


def enable_irq(state):
    world.masked = state


def freq():
    return 125_000_000


class _Pads:
    """An RP2350's pad registers, by their addresses for setting and clearing bits. Only the input enable is there."""

    def __init__(self):
        self.inputs_off = bytearray(48)
        self._meanings = {}
        for gpio in range(48):
            self._meanings[0x4003A004 + 4 * gpio] = gpio, 0
            self._meanings[0x4003B004 + 4 * gpio] = gpio, 1

    def __setitem__(self, address, bits):
        assert Pin.leaky and bits == 0x40
        gpio, off = self._meanings[address]
        self.inputs_off[gpio] = off
        if off:
            Pin.latched[gpio] = 0


class Pin:
    """With `leaky`, an input that has been high stays so against its pull-down until it is turned off (E9)."""

    IN, OUT = 0, 1
    PULL_DOWN, PULL_UP = 2, 3
    leaky = False
    latched = bytearray(48)

    def __init__(self, name, mode=None, pull=None, *, value=None):
        if type(name) is str and name.startswith("GP"):
            name = int(name[2:])
        if type(name) is int and name > 39:
            raise ValueError("invalid pin")
        self.name, self._mode = name, mode
        if mode is not None:
            world.pulls[name] = None if pull is None else pull - Pin.PULL_DOWN
        if value is not None:
            world.drive(name, value)

    def __str__(self):
        return "Pin(GPIO%d, mode=IN)" % self.name

    def _leaky_level(self):
        if mem32.inputs_off[self.name]:
            return 0
        if self.name in world.levels or world.pulls[self.name]:
            Pin.latched[self.name] = world.level(self.name)
        return Pin.latched[self.name]

    def __call__(self, value=None):
        if value is None:
            value = self._leaky_level() if Pin.leaky else world.level(self.name)
        else:
            world.require(self._mode == Pin.OUT, "an input was written")
            world.drive(self.name, int(value))
        world.touch()
        return value

    value = __call__


mem32 = _Pads()


class ADC:
    """12 bits, stretched to 16. An ESP32's reaches 1 V until it is told to attenuate, and may have an offset."""

    offset_uv = 0

    def __init__(self, pin):
        if pin.name not in world.volts:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._name, self._full_uv = pin.name, 1_000_000 if sys.platform == "esp32" else 3_300_000

    def init(self, *, atten):
        self._full_uv = 3_300_000 if atten == ADC.ATTN_11DB else 1_000_000

    def _convert(self):
        world.touch()
        return max(0, min(4095, (world.volts[self._name]() - ADC.offset_uv) * 4096 // self._full_uv))

    def read_u16(self):
        raw = self._convert()
        return raw << 4 | raw >> 8

    def read_uv(self):
        return (self._convert() * self._full_uv // 4096 + ADC.offset_uv) // 1000 * 1000


class Timer:
    """A virtual timer. A check calls `Timer.run` where the program would be busy with something else."""

    running = []

    def __init__(self, unit=-1):
        assert unit == -1 and sys.platform != "esp32"

    def init(self, *, period, callback):
        assert period == 1
        self._callback = callback
        Timer.running.append(self)

    def deinit(self):
        Timer.running[:] = [timer for timer in Timer.running if timer is not self]

    @staticmethod
    def run(ms):
        for _ in range(ms):
            world.spend(1000)
            for timer in list(Timer.running):
                timer._callback(timer)


class UART:
    """`sent` has each byte with the times of its start and its end. On an STM32, a write waits for the end."""

    opened = None

    def __init__(self, unit, baud, *, parity, stop, timeout, **pins):
        if pins and sys.platform in ("pyboard", "mimxrt"):
            raise TypeError("extra keyword arguments given")
        self.pins = {job: pin.name for job, pin in pins.items()}
        self.heard, self.sent, self.echoes = b"", [], False
        self._byte_us, self._done_us = 11_000_000 // baud, 0
        UART.opened = self

    def any(self):
        return len(self.heard)

    def read(self, count):
        data, self.heard = self.heard[:count], self.heard[count:]
        return data

    def write(self, data):
        for byte in data:
            start_us = max(world.now_us, self._done_us)
            self._done_us = start_us + self._byte_us
            self.sent.append((byte, start_us, self._done_us))
        if self.echoes:
            self.heard += data
        if sys.platform == "pyboard":
            world.spend(self._done_us - world.now_us)

    def txdone(self):
        return world.now_us >= self._done_us

    def deinit(self):
        pass


class SPI:
    failing = False

    def __init__(self, unit, *, baudrate, polarity, phase, **pins):
        if sys.platform in ("pyboard", "mimxrt") and pins:
            raise ValueError("explicit choice of sck/mosi/miso is not implemented")
        world.require(
            sys.platform in ("pyboard", "mimxrt") or len(pins) == 3, "the bus was left on its default pins"
        )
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
