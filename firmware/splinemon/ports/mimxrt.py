"""The i.MX RT family, as on a Teensy 4."""

from micropython import const

from splinemon.ports.generic import Hardware
from splinemon.ports.rs485 import Rs485, TimedRs485

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Mimxrt(Hardware):
    buses_have_fixed_pins = True

    def folder(self) -> str:
        return "/flash/splinelife-data"  # nothing is mounted at the root

    def rs485(self, uart: "Any", direction: "Callable[[int], object] | None", baud: int) -> Rs485:
        return TimedRs485(uart, direction)
