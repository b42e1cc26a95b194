"""The STM32 family, as on a pyboard."""

import os

from splinemon.ports.generic import Hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import PinName


class Stm32(Hardware):
    def folder(self) -> str:
        return "/flash/splinelife-data" if "flash" in os.listdir("/") else super().folder()

    def spi(self, unit: int, pins: "dict[str, PinName]", baudrate: int, phase: int) -> "Any":
        return super().spi(unit, {}, baudrate, phase)  # a bus has fixed pins
