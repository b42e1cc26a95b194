"""The HX711 bridge converter, on two pins."""

from machine import Pin, disable_irq, enable_irq

from splinemon.channel import BAD_FRAME, NOT_READY
from splinemon.compat import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json

_PULSES = {128: 25, 32: 26, 64: 27}
_SETTLING = const(4)  # conversions after a change of input or gain
_ONES = const(0x3FF)


class HX711:
    broken, low, high = -0x1000000, -0x800000, 0x7FFFFF

    def __init__(self, data: Pin, clock: Pin, gain: int) -> None:
        self._data, self._clock, self._pulses = data, clock, _PULSES[gain]
        self._previous = 0
        self.restart()

    def restart(self) -> None:
        """A chip that has just woken converts input A at gain 128, whatever we asked for before."""
        self._skip = 0 if self._pulses == 25 else _SETTLING

    @micropython.native
    def _shift_in(self) -> int:
        """24 bits of data, then the level after pulse 25."""
        data, clock = self._data, self._clock
        frame = 0
        for pulse in range(self._pulses):
            state = disable_irq()  # a clock that stays high for 60 µs puts the chip to sleep
            clock(1)
            clock(0)
            enable_irq(state)
            if pulse < 25:
                frame = frame << 1 | data()
        return frame

    def read(self) -> int:
        if self._data():
            return NOT_READY
        frame = self._shift_in()
        if not frame & 1:  # out of step
            self.restart()
            return BAD_FRAME
        bits = frame >> 1
        code = bits - (bits >> 23 << 24)
        previous, self._previous = self._previous, code
        # A chip that lets go of the line in mid-frame leaves a tail of ones. Such a code counts only beside a
        # like one. No code is dropped for its size, and the chip's filter spreads a real peak over several.
        if (bits & _ONES == _ONES or bits and not bits & bits + 1) and abs(code - previous) > _ONES:
            self.restart()
            return BAD_FRAME
        if self._skip:
            self._skip -= 1
            return NOT_READY
        return code


def open_driver(section: "Json", chips: "Json") -> HX711:
    data = Pin(section["pin_data"], Pin.IN, Pin.PULL_UP)  # so that an absent chip is never ready
    return HX711(data, Pin(section["pin_clock"], Pin.OUT, value=0), section["gain"])
