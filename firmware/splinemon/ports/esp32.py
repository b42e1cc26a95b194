"""The ESP32 family."""

import _thread
import sys
import time

import esp32  # type: ignore[import-not-found, unused-ignore]
from machine import ADC
from micropython import const

from splinemon.ports.esp32_counter import VernierCounter
from splinemon.ports.generic import STEP_FILTER_NS, Hardware
from splinemon.ports.rs485 import Rs485

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import PinName, PositionSettings

# On every package of the classic chip. A setting that took one would lock the user out at each boot.
_CLASSIC_RESERVED = {1: "console", 3: "console", 6: "flash", 11: "flash"}
_WITHOUT_PULSE_COUNTER = ("ESP32-C2", "ESP32-C3")


def _chip() -> str:
    """The classic chip is "ESP32", and a later one such as "ESP32-C3". A board's own name for its chip may say more."""
    description: str = getattr(sys.implementation, "_machine", "")
    series = description.split(" ")[-1].replace("-", "")[5:7]
    return "ESP32-" + series if series[1:].isdigit() else "ESP32"


def _pulse_counter() -> "Any":
    if _chip() in _WITHOUT_PULSE_COUNTER:
        raise ValueError('an %s has no pulse counter; pass the counts in with driver = "external"' % _chip())
    if not hasattr(esp32, "PCNT"):
        raise ValueError("this MicroPython has no pulse counter; an ESP32 needs 1.26 or later")
    return esp32.PCNT


class _ThreadedRs485(Rs485):
    """A thread frees the bus when the program seldom polls. The chip's few timers are left to that program."""

    def write(self, frame: bytes) -> None:
        super().write(frame)
        if self._direction:
            try:
                _thread.start_new_thread(self._wait_until_sent, ())
            except OSError:
                pass  # there is no memory for its stack, so the next poll frees the bus

    def _wait_until_sent(self) -> None:
        while not self.txdone():
            time.sleep_ms(1)


class Esp32(Hardware):
    def pin(self, name: "PinName", *setup: int, **options: int) -> "Any":
        if _chip() == "ESP32" and isinstance(name, int) and name in _CLASSIC_RESERVED:
            raise ValueError(
                "an ESP32 needs GPIO %d for its %s; 'splinelife init --board esp32' shows free pins"
                % (name, _CLASSIC_RESERVED[name])
            )
        return super().pin(name, *setup, **options)

    def _converter(self, pin: "PinName") -> "Any":
        adc: Any = ADC(self.pin(pin))
        adc.init(atten=adc.ATTN_11DB)  # without it, the converter reads only up to 1 V
        return adc

    def adc(self, pin: "PinName") -> "Callable[[], int]":
        read: Callable[[], int] = self._converter(pin).read_u16
        return read

    def true_adc(self, pin: "PinName") -> "Callable[[], int]":
        """`read_u16` ignores the converter's offset of about 142 mV. `read_uv` has the factory's calibration."""
        read_uv: Callable[[], int] = self._converter(pin).read_uv
        return lambda: read_uv() // 1000 * 65535 // 3300

    def rs485(self, uart: "Any", direction: "Callable[[int], object] | None", baud: int) -> Rs485:
        return _ThreadedRs485(uart, direction)

    def quadrature(self, section: "PositionSettings") -> VernierCounter:
        pcnt = _pulse_counter()
        a = self.input(section["pin_a"])
        b = self.input(section["pin_b"])
        up = pcnt.INCREMENT
        down = pcnt.DECREMENT
        edges_of_a = {"pin": a, "rising": down, "falling": up, "mode_pin": b, "mode_low": pcnt.REVERSE}
        edges_of_b = {"pin": b, "rising": up, "falling": down, "mode_pin": a, "mode_low": pcnt.REVERSE}
        return VernierCounter(pcnt, section["unit"], [edges_of_a, edges_of_b], 0)

    def step_dir(self, section: "PositionSettings") -> VernierCounter:
        pcnt = _pulse_counter()
        step = self.input(section["pin_step"])
        direction = self.input(section["pin_dir"])
        steps = {"pin": step, "rising": pcnt.INCREMENT, "mode_pin": direction, "mode_low": pcnt.REVERSE}
        return VernierCounter(pcnt, section["unit"], [steps], section.get("filter_ns", STEP_FILTER_NS))
