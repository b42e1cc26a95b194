"""The ESP32 family."""

import machine
from machine import ADC, Pin

from splinemon.ports.generic import Hardware, MachineCounter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import PinName, PositionSettings


class Esp32(Hardware):
    def adc(self, pin: "PinName") -> "Callable[[], int]":
        adc: Any = ADC(Pin(pin))
        adc.init(atten=adc.ATTN_11DB)  # without it, the converter reads only up to 1 V
        return adc.read_u16  # type: ignore[no-any-return]

    def step_dir(self, section: "PositionSettings") -> MachineCounter:
        if not hasattr(machine, "Counter"):
            raise ValueError("this MicroPython has no machine.Counter; an ESP32 needs 1.26 or later")
        from esp32 import PCNT  # type: ignore[import-not-found, unused-ignore]

        # An ESP32's Counter takes no direction pin, but the pulse counter beneath it does.
        step, direction = self.switch(section["pin_step"], True), self.switch(section["pin_dir"], True)
        counter = machine.Counter(section["unit"], step)
        PCNT(section["unit"], pin=step, rising=PCNT.INCREMENT, mode_pin=direction, mode_low=PCNT.REVERSE)
        return MachineCounter(counter)
