"""The RP2040 and RP2350: every Raspberry Pi Pico."""

import sys

import machine
from machine import Pin
from micropython import const

from splinemon.ports.generic import STEP_FILTER_NS, Hardware
from splinemon.ports.rp2_counters import FILTER_CYCLES, PioCounter, quadrature_program, step_dir_program
from splinemon.ports.rp2_gpio import GatedInput, gpio_number
from splinemon.ports.rp2_timer import start_timer
from splinemon.ports.rs485 import Rs485, TimedRs485

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import PinName, PositionSettings
    from splinemon.ports.generic import Counter, DirectInputs, Timer


def _is_chip(name: str) -> bool:
    return name in getattr(sys.implementation, "_machine", "")


class Rp2(Hardware):
    console_piece = 32  # its USB buffer holds 256 bytes, and sends up to 64 at a time

    def timer(self, rate_hz: int, handler: "Callable[[object], object]") -> "Timer | None":
        return start_timer(rate_hz, handler)

    def direct_inputs(self, counter: "Counter", adc_pins: "list[PinName | None]") -> "DirectInputs | None":
        if not (_is_chip("RP2040") and isinstance(counter, PioCounter)):
            return None
        from splinemon.ports.rp2040_direct import inputs_for, read_inputs

        return read_inputs, inputs_for(
            counter.unit, [None if pin is None else gpio_number(pin) for pin in adc_pins]
        )

    def switch(self, pin: "PinName", active_low: bool) -> "Callable[[], int]":
        read = super().switch(pin, active_low)
        if _is_chip("RP2350") and not active_low:
            return GatedInput(read, gpio_number(pin)).read
        return read

    def rs485(self, uart: "Any", direction: "Callable[[int], object] | None", baud: int) -> Rs485:
        return TimedRs485(uart, direction)

    def quadrature(self, section: "PositionSettings") -> PioCounter:
        pin_a = gpio_number(section["pin_a"])
        pin_b = gpio_number(section["pin_b"])
        if pin_b != pin_a + 1:
            raise ValueError("on this board, pin_b must be the GPIO after pin_a")
        a = Pin(pin_a, Pin.IN, Pin.PULL_UP)
        Pin(pin_b, Pin.IN, Pin.PULL_UP)
        return PioCounter(section["unit"], quadrature_program, a, a)

    def step_dir(self, section: "PositionSettings") -> PioCounter:
        step = Pin(section["pin_step"], Pin.IN, Pin.PULL_UP)  # a loose wire must not count noise
        direction = Pin(section["pin_dir"], Pin.IN, Pin.PULL_UP)
        filter_ns = max(1, section.get("filter_ns", STEP_FILTER_NS))
        clock_hz: Any = machine.freq()
        freq = min(clock_hz, FILTER_CYCLES * 1_000_000_000 // filter_ns)
        return PioCounter(section["unit"], step_dir_program, direction, step, freq)
