"""Restarter: the watchdog and the resets, which only a standalone board's start-up needs."""

import sys

import machine
import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The watchdog's registers on a Pico, and what the Pico SDK leaves in one while the watchdog runs.
_RP2040_BASE = 0x40058000
_RP2350_BASE = 0x400D8000
_CONTROL_CLEAR = const(0x3000)
_ENABLE = 1 << 30
_SCRATCH_4 = const(0x1C)
_RUNNING = 0x6AB73121


class Restarter:
    def __init__(self) -> None:
        self.can_stop_watchdog = sys.platform == "rp2"
        self._base = _RP2350_BASE if "RP2350" in getattr(sys.implementation, "_machine", "") else _RP2040_BASE
        self._timer: Any = None

    def allow_ctrl_c(self, allowed: bool) -> None:
        micropython.kbd_intr(3 if allowed else -1)

    def start_watchdog(self, timeout_ms: int) -> "Callable[[], None]":
        """Returns what feeds it."""
        return machine.WDT(timeout=timeout_ms).feed

    def stop_watchdog(self) -> None:
        """MicroPython has no call for it, but a Pico has a register."""
        machine.mem32[self._base + _CONTROL_CLEAR] = _ENABLE
        machine.mem32[self._base + _SCRATCH_4] = 0

    def watchdog_has_fired(self) -> bool:
        if machine.reset_cause() != machine.WDT_RESET:
            return False
        # A Pico's `machine.reset` works through the watchdog too.
        return sys.platform != "rp2" or machine.mem32[self._base + _SCRATCH_4] == _RUNNING

    def reset(self) -> None:
        machine.reset()

    def reset_after(self, ms: int) -> None:
        """A soft reset calls it off, and mpremote begins with one."""
        self._timer = machine.Timer(0 if sys.platform == "esp32" else -1)
        self._timer.init(mode=machine.Timer.ONE_SHOT, period=ms, callback=lambda timer: machine.reset())

    def call_off_reset(self) -> None:
        if self._timer:
            self._timer.deinit()
