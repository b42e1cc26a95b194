"""The HX711 at its pins and the ADS1220 at its bus, each holding a driver to the data sheet's protocol."""

import world

TOP, BOTTOM = 0x7FFFFF, -0x800000


def _clip(code):
    return max(BOTTOM, min(TOP, code))


class HX711:
    """Gives the codes in `script`, and then `code` with `noise`, if the driver has asked for `gain`.

    At any other gain, and for three conversions after a change, it gives a wrong code.
    """

    def __init__(self, gain=128, rate_hz=80, code=100_000, data=4, clock=5):
        self.code, self.noise, self.script = code, 1, []
        self.present, self.shorted = True, False
        self.let_go_after = self.missed_pulse = None  # each upsets one frame
        self.frames = self.sleeps = self._conversions = 0
        self._wanted, self._period_us = {128: 25, 32: 26, 64: 27}[gain], 1_000_000 // rate_hz
        self._high_at = None
        self._wake()
        world.levels[data], world.levels[clock], world.watchers[clock] = self._dout, 0, self._edge

    def _wake(self):
        self._setting, self._unsettled = 25, 0
        self._bits, self._pulses, self._excused = None, 0, False
        self._next_us = world.now_us + 4 * self._period_us

    def leave_at(self, gain):
        """As an earlier program may have left it."""
        self._setting = {128: 25, 32: 26, 64: 27}[gain]

    def _convert(self):
        while world.now_us >= self._next_us:
            if 0 < self._pulses < 25 and world.now_us < self._next_us + self._period_us:
                return  # a frame that has begun is not overwritten at once
            world.require(not 0 < self._pulses < 25 or self._excused, "HX711: fewer than 25 pulses")
            if self._pulses >= 25 and self._pulses != self._setting:
                self._setting, self._unsettled = self._pulses, 3
            self._conversions += 1
            if self._setting != self._wanted or self._unsettled:
                code = self.code * 2 + 54_320
            else:
                code = self.script.pop(0) if self.script else self.code + self._conversions % 7 * self.noise
            self._bits, self._pulses = _clip(code) & 0xFFFFFF, 0
            self._unsettled = max(0, self._unsettled - 1)
            self._next_us += self._period_us

    def _dout(self):
        if self.shorted or not self.present:
            return 0 if self.shorted else None
        if self._high_at is not None and world.now_us - self._high_at > 60:
            return 1
        self._convert()
        if self._bits is None or self._pulses > 24:
            return 1
        return self._bits >> 24 - self._pulses & 1 if self._pulses else 0

    def _edge(self, level):
        if level:
            self._convert()
            self._high_at = world.now_us
            return self._pulse()
        high_us, self._high_at = world.now_us - self._high_at, None
        world.require(not 50 < high_us < 1000, "HX711: the clock was stretched")  # longer is meant as sleep
        if high_us > 60:
            self.sleeps += 1
            self._wake()

    def _pulse(self):
        if self._pulses == self.let_go_after:
            self.let_go_after = None
            self._wake()
            self._excused = True
        elif self._pulses == self.missed_pulse:
            self.missed_pulse, self._excused = None, True
        elif self._bits is None:
            world.require(self._excused or self.shorted, "HX711: clocked before it was ready")
        else:
            self._pulses += 1
            self.frames += self._pulses == 25
            world.require(self._pulses <= 27 or self.shorted, "HX711: more than 27 pulses")


class ADS1220:
    """`inputs` gives, by the multiplexer's code, each input's result at a gain of 128."""

    def __init__(self, inputs, select=17, ready=20):
        self.inputs, self.noise, self.script = inputs, 1, []
        self.present, self._selected = True, False
        self.registers = bytearray(4)
        self._conversions = self._result = self._command = self._at = self._left = 0
        self.reset()
        self._deaf_until_us = 0
        world.levels[ready], world.levels[select], world.watchers[select] = self._drdy, 1, self._select
        world.bus.append(self)

    def reset(self):
        """By command or by a brown-out. The chip then converts once, with every register at 0."""
        for at in range(4):
            self.registers[at] = 0
        self._deaf_until_us = world.now_us + 1000
        self._start()

    def _period_us(self):
        rate_hz = (20, 45, 90, 175, 330, 600, 1000)[self.registers[1] >> 5]
        return 1_000_000 // (2 * rate_hz if self.registers[1] >> 3 & 3 == 2 else rate_hz)

    def _start(self):
        self._ready, self._next_us = False, world.now_us + self._period_us() + 50

    def _convert(self):
        while self._next_us and world.now_us >= self._next_us:
            self._conversions += 1
            code = self.inputs.get(self.registers[0] >> 4, 0) >> 7 - (self.registers[0] >> 1 & 7)
            code = self.script.pop(0) if self.script else code + self._conversions % 7 * self.noise
            self._result, self._ready = _clip(code) & 0xFFFFFF, True
            self._next_us = self._next_us + self._period_us() if self.registers[1] & 4 else 0

    def _drdy(self):
        self._convert()
        return int(not self._ready) if self.present else None

    def _select(self, level):
        world.require(not self._left, "ADS1220: a command was cut short")
        self._selected, self._left = not level, 0

    def exchange(self, spi, byte):
        if not (self._selected and self.present):
            return 0xFF
        world.require(spi.mode == 1 and spi.baudrate <= 6_600_000, "ADS1220: not mode 1, or too fast")
        if not self._left:
            self._convert()
            self._obey(byte)
            self._ready = False
            return 0xFF
        self._left, self._at = self._left - 1, self._at + 1
        if self._command == 0x10:
            return self._result >> 8 * self._left & 0xFF
        if self._command == 0x20:
            return self.registers[self._at - 1]
        self.registers[self._at - 1] = byte
        world.require(self.registers[1] >> 5 < 7 and self.registers[1] >> 3 & 3 < 3, "ADS1220: reserved mode")
        if self._next_us:
            self._start()
        return 0xFF

    def _obey(self, byte):
        world.require(byte == 0x06 or world.now_us >= self._deaf_until_us, "ADS1220: no wait after a reset")
        self._command, self._at = byte & 0xF0, byte >> 2 & 3
        if byte == 0x06:
            self.reset()
        elif byte == 0x08:
            filtered = self.registers[2] & 0x30
            world.require(not filtered or self.registers[1] < 0x20, "ADS1220: mains filter above 20 Hz")
            self._start()
        elif byte == 0x10:
            world.require(self._ready, "ADS1220: read before it was ready")
            self._left = 3
        else:
            self._left = (byte & 3) + 1
            world.require(self._command in (0x20, 0x40) and self._at + self._left <= 4, "ADS1220: no command")
