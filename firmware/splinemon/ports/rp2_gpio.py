"""What a Pico's pins need that machine.Pin cannot do."""

from machine import Pin, mem32
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import PinName

_RP2350_PAD_GPIO0 = 0x40038004
_SET_BITS = const(0x2000)  # added to a register's address
_CLEAR_BITS = const(0x3000)
_PAD_IE = const(0x40)


def gpio_number(pin: "PinName") -> int:
    if isinstance(pin, int):
        return pin
    return int(str(Pin(pin)).split("GPIO")[1].split(",")[0])  # it prints as "Pin(GPIO6, mode=IN)"


class GatedInput:
    """An RP2350's input with a pull-down. Left on, it leaks enough to stay high (erratum RP2350-E9)."""

    def __init__(self, read: "Callable[[], int]", gpio: int) -> None:
        self._read = read
        self._turn_on = _RP2350_PAD_GPIO0 + 4 * gpio + _SET_BITS
        self._turn_off = _RP2350_PAD_GPIO0 + 4 * gpio + _CLEAR_BITS
        mem32[self._turn_off] = _PAD_IE

    def read(self) -> int:
        mem32[self._turn_on] = _PAD_IE
        level = self._read()
        mem32[self._turn_off] = _PAD_IE
        return level
