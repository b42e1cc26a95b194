"""The RP2040 and RP2350: every Raspberry Pi Pico."""

from machine import Pin

from splinemon.ports.generic import Hardware
from splinemon.ports.rp2_counters import PioCounter, quadrature_program, step_dir_program
from splinemon.ports.rp2_timer import start_timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import PositionSettings
    from splinemon.ports.generic import Timer


class Rp2(Hardware):
    console_piece = 32  # its USB buffer holds 256 bytes, and sends up to 64 at a time

    def timer(self, rate_hz: int, handler: "Callable[[object], object]") -> "Timer | None":
        return start_timer(rate_hz, handler)

    def quadrature(self, section: "PositionSettings") -> PioCounter:
        pin_a, pin_b = section["pin_a"], section["pin_b"]
        if type(pin_a) is not int or pin_b != pin_a + 1:
            raise ValueError("on this board, pin_b must be the GPIO after pin_a")
        a = Pin(pin_a, Pin.IN, Pin.PULL_UP)
        Pin(pin_b, Pin.IN, Pin.PULL_UP)
        return PioCounter(section["unit"], quadrature_program, a, a)

    def step_dir(self, section: "PositionSettings") -> PioCounter:
        step = Pin(section["pin_step"], Pin.IN, Pin.PULL_UP)  # a loose wire must not count noise
        direction = Pin(section["pin_dir"], Pin.IN, Pin.PULL_UP)
        return PioCounter(section["unit"], step_dir_program, direction, step)
