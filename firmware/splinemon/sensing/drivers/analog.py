"""An amplifier's voltage, or a 4-20 mA loop across a shunt, on one of the board's ADC pins."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NotRequired

    from splinecore.shapes import PinName, SensorSettings
    from splinemon.ports.generic import Hardware

    class Section(SensorSettings):
        pin: PinName
        broken_counts: NotRequired[int]
        shorted_counts: NotRequired[int]


_FULL_SCALE = 65535
_RAIL = 160  # ten steps of a 12-bit converter
_NEAR_RAIL = 2000


class Analog:
    def __init__(self, read: "Callable[[], int]", section: "Section") -> None:
        self.read = read
        # A sensor whose zero lies at one rail rests there, and can only saturate at the other.
        zero = section["zero_counts"]
        self.broken = section.get("broken_counts", 0)
        self.low = self.broken - 1 if self.broken or zero < _NEAR_RAIL else _RAIL
        self.high = _FULL_SCALE + 1 if zero > _FULL_SCALE - _NEAR_RAIL else _FULL_SCALE - _RAIL
        self.high = min(self.high, section.get("shorted_counts", self.high))

    def restart(self) -> None:
        """The converter has no state to lose."""


def open_driver(section: "Section", hardware: "Hardware", chips: dict[str, object]) -> Analog:
    return Analog(hardware.adc(section["pin"]), section)
