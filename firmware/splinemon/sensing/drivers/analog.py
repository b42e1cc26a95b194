"""An amplifier's voltage, or a 4-20 mA loop across a shunt, on one of the board's ADC pins."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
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
_LOW_RAIL = 640  # a Pico's grounded input reads up to 470
_HIGH_RAIL = _FULL_SCALE - 160  # ten steps of a 12-bit converter
_NEAR_RAIL = 1200


class Analog:
    def __init__(self, read: "Callable[[], int]", section: "Section") -> None:
        self.read = read
        self.adc_pin = section["pin"]  # a port may read it directly
        # A sensor whose zero lies at one rail rests there, and can only saturate at the other.
        zero = section["zero_counts"]
        self.broken = section.get("broken_counts", 0)
        self.low = self.broken - 1 if self.broken or zero < _NEAR_RAIL else _LOW_RAIL
        self.high = _FULL_SCALE + 1 if zero > _FULL_SCALE - _NEAR_RAIL else _HIGH_RAIL
        self.high = min(self.high, section.get("shorted_counts", self.high))

    def restart(self) -> None:
        """The converter has no state to lose."""


class CheckedLoop:
    """A loop on a converter whose codes are not true to the voltage. A calibration rests on those codes.

    So they stay the reading, and the true reader only says whether a code outside the limits is really a fault.
    """

    broken = 0
    low = -1
    high = _HIGH_RAIL

    def __init__(self, read: "Callable[[], int]", read_true: "Callable[[], int]", section: "Section") -> None:
        self._read = read
        self._read_true = read_true
        self._broken_counts = section["broken_counts"]
        self._shorted_counts = section["shorted_counts"]

    def read(self) -> int:
        code = self._read()
        if code < self._broken_counts and self._read_true() < self._broken_counts:
            return self.low
        if code >= self._shorted_counts and self._read_true() >= self._shorted_counts:
            return _FULL_SCALE
        return code

    def restart(self) -> None:
        """The converter has no state to lose."""


def open_driver(section: "Section", hardware: "Hardware", chips: dict[str, object]) -> "Analog | CheckedLoop":
    read = hardware.adc(section["pin"])
    read_true = hardware.true_adc(section["pin"]) if "broken_counts" in section else None
    if read_true:
        return CheckedLoop(read, read_true, section)
    return Analog(read, section)
