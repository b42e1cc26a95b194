"""The HX711 bridge converter, on two pins."""

import time

from splinemon.compat import const, disable_irq, enable_irq, micropython
from splinemon.sensing.channel import BAD_FRAME, NOT_READY

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import PinName, SensorSettings
    from splinemon.ports.generic import Hardware

    class Section(SensorSettings):
        pin_data: PinName
        pin_clock: PinName
        gain: int


_PULSES = {128: 25, 32: 26, 64: 27}
_SETTLING = const(4)  # conversions after a change of input or gain
_ONES = const(0x3FF)
_TOP = const(0x7FFFFF)
_SLEEP_MS = const(20)  # 60 µs would do, but a data line that is shorted low would then cost a frame a sample
_LEAST_FLIP = const(0x4000)  # a lower bit is worth under 0.2 % of the range
# The filter takes four conversions, so a reading is two old when it comes. It then holds for one more.
_DELAY_AT_80_HZ_US = const(31_250)
_DELAY_AT_10_HZ_US = const(250_000)
_BETWEEN_RATES_MS = const(60)


def _flipped_bit_explains(code: int, good: int, pace: int) -> bool:
    """Whether the code would follow on from the last good one, if one of its high bits were the other way."""
    jump = abs(code - good)
    if jump < _LEAST_FLIP + 4 * pace:
        return False
    bit = _LEAST_FLIP
    while bit < 0x800000 and 3 * bit < 2 * jump:
        bit <<= 1
    mended = code ^ (-bit if bit == 0x800000 else bit)
    return abs(mended - good) <= (jump >> 5) + 2 * pace


def _ends_in_ones(bits: int) -> bool:
    """Whether the last ten bits are ones, or the whole is one less than a power of two."""
    return (bits & _ONES) == _ONES or (bits != 0 and (bits & (bits + 1)) == 0)


class HX711:
    broken = -0x1000000
    low = -0x800000
    high = _TOP

    def __init__(self, section: "Section", hardware: "Hardware") -> None:
        self._pulses = _PULSES[section["gain"]]
        self._data = hardware.input(section["pin_data"])
        self._clock = hardware.output(section["pin_clock"], 0)
        self._good = 0  # the last sound code
        self._pace = 0  # how far it lay from the one before
        self._at_top = False
        self._asleep_at: Any = -1
        self._frame_at: Any = time.ticks_ms()
        self._period_ms = _BETWEEN_RATES_MS
        self._queued = NOT_READY  # a code for the next read
        self.delay_us = _DELAY_AT_80_HZ_US
        self.restart()

    def restart(self) -> None:
        """Whatever upset the chip may have changed its input or gain. The next frame sets them again."""
        self._skip = _SETTLING
        self._doubted = NOT_READY  # a code that waits for the next one to bear it out

    @micropython.native
    def _shift_in(self) -> int:
        """24 bits of data, then the level after pulse 25."""
        data = self._data
        clock = self._clock
        frame = 0
        for pulse in range(self._pulses):
            state = disable_irq()  # a clock that stays high for 60 µs puts the chip to sleep
            clock(1)
            clock(0)
            enable_irq(state)
            if pulse < 25:
                frame = (frame << 1) | data()
        return frame

    def read(self) -> int:
        if self._asleep_at >= 0:
            if not 0 <= time.ticks_diff(time.ticks_ms(), self._asleep_at) < _SLEEP_MS:
                self._clock(0)
                self._asleep_at = -1
            return NOT_READY
        if self._data():
            code, self._queued = self._queued, NOT_READY
            return code
        self._time_frame()
        return self._decode(self._shift_in())

    def _time_frame(self) -> None:
        """A pin on the chip sets its rate, so only the frames can tell it."""
        now = time.ticks_ms()
        gap_ms = min(abs(time.ticks_diff(now, self._frame_at)), 2 * _BETWEEN_RATES_MS)
        self._frame_at = now
        self._period_ms = (3 * self._period_ms + gap_ms) >> 2
        self.delay_us = _DELAY_AT_10_HZ_US if self._period_ms > _BETWEEN_RATES_MS else _DELAY_AT_80_HZ_US

    def _decode(self, frame: int) -> int:
        if not frame & 1:  # out of step: more pulses would only add to the muddle, but sleep resets the chip
            self._clock(1)
            self._asleep_at = time.ticks_ms()
            self.restart()
            return BAD_FRAME
        bits = frame >> 1
        code = bits - (bits >> 23 << 24)
        jump = abs(code - self._good)
        was_at_top = self._at_top
        self._at_top = code == _TOP
        # A chip that lets go of the line in mid-frame leaves a tail of ones. Such a code counts only if the
        # readings were heading for it, as they are for a real peak, which the chip's filter spreads over several.
        if _ends_in_ones(bits) and jump > _ONES + 4 * self._pace:
            if not (was_at_top and code == _TOP):
                if code != _TOP or self._pulses != 25:
                    self.restart()
                return BAD_FRAME
            self._skip = 0  # twice in a row is saturation
        return self._accept(code, jump)

    def _accept(self, code: int, jump: int) -> int:
        """The filter spreads a real shock over several readings, while a flipped bit spoils only one."""
        good, doubted = self._good, self._doubted
        self._doubted = NOT_READY
        self._queued = NOT_READY
        may_doubt = doubted == NOT_READY and not self._skip and self.low < code < _TOP
        if may_doubt and _flipped_bit_explains(code, good, self._pace):
            self._doubted = code
            return NOT_READY
        self._good = code
        self._pace = jump
        if self._skip:
            self._skip -= 1
            return NOT_READY
        if doubted == NOT_READY:
            return code
        self._queued = code
        return BAD_FRAME if 4 * jump < abs(doubted - good) else doubted


def open_driver(section: "Section", hardware: "Hardware", chips: dict[str, object]) -> HX711:
    return HX711(section, hardware)
