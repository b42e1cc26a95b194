"""The chip's real-time clock, in Unix time. Only with a battery does it run on while the board is off."""

import time

import machine

_EPOCH_S = 946_684_800 if time.gmtime(0)[0] == 2000 else 0  # some ports count from the year 2000


class Calendar:
    def now_s(self) -> int:
        return int(time.time()) + _EPOCH_S

    def set(self, now_s: int) -> None:
        year, month, day, hour, minute, second, weekday = time.gmtime(now_s - _EPOCH_S)[:7]
        # An STM32 wants a weekday from 1 to 7, and the other families work it out themselves.
        machine.RTC().datetime((year, month, day, weekday + 1, hour, minute, second, 0))
