"""The i.MX RT family, as on a Teensy 4."""

from splinemon.ports.generic import Hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import PinName


class Mimxrt(Hardware):
    def spi(self, unit: int, pins: "dict[str, PinName]", baudrate: int, phase: int) -> "Any":
        return super().spi(unit, {}, baudrate, phase)  # a bus has fixed pins
