"""The STM32 family, as on a pyboard."""

import os
import time

from micropython import const

from splinemon.ports.generic import Hardware
from splinemon.ports.rs485 import Rs485

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_LONGEST_TRIAL_US = const(50000)


def _since_us(then: "Any") -> int:
    return time.ticks_diff(time.ticks_us(), then)


class _BytewiseRs485(Rs485):
    """Here a write waits until all is sent, so each call of `txdone` sends one byte.

    A long pause would end the frame early. So for about one cycle of the program's loop, the calls only show
    whether they come quickly enough. After any late call, the rest goes at once.
    """

    def __init__(self, uart: "Any", direction: "Callable[[int], object] | None", baud: int) -> None:
        super().__init__(uart, direction)
        self._longest_pause_us = max(750, 16_500_000 // baud)  # 1.5 characters of 11 bits
        self._unsent = b""
        self._trial_us = 0
        self._quiet_at = time.ticks_us()
        self._written_at = time.ticks_us()
        self._left_at = time.ticks_us()

    def any(self) -> int:
        count = super().any()
        if not count:
            self._quiet_at = time.ticks_us()
        return count

    def read(self, count: int) -> bytes:
        self._trial_us = min(_since_us(self._quiet_at), _LONGEST_TRIAL_US)  # spans at least two polls
        return super().read(count)

    def write(self, frame: bytes) -> None:
        self._unsent = frame
        self._written_at = time.ticks_us()
        self._left_at = self._written_at

    def txdone(self) -> bool:
        late = _since_us(self._left_at) > self._longest_pause_us
        if self._unsent and (late or _since_us(self._written_at) >= self._trial_us):
            count = len(self._unsent) if late else 1
            super().write(self._unsent[:count])
            self._unsent = self._unsent[count:]
        self._left_at = time.ticks_us()
        return not self._unsent and super().txdone()


class Stm32(Hardware):
    buses_have_fixed_pins = True

    def folder(self) -> str:
        return "/flash/splinelife-data" if "flash" in os.listdir("/") else super().folder()

    def rs485(self, uart: "Any", direction: "Callable[[int], object] | None", baud: int) -> Rs485:
        return _BytewiseRs485(uart, direction, baud)
