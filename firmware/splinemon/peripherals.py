"""A board's drivers, pins and UART, made from the settings. Loaded only while they are opened."""

from splinemon.compat import release

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.model import Json

# A new sensor is one file in drivers/, with an `open_driver(section, chips)`, and its name here.
DRIVERS = ("quadrature", "step_dir", "analog", "hx711", "ads1220")


class Peripherals:
    def driver(self, section: "Json", chips: "Json") -> "Any":
        """The driver for a section of the settings, or None where the caller passes the readings in."""
        name = section["driver"]
        if name in ("external", "fixed"):
            return None
        if name not in DRIVERS:
            raise ValueError("this firmware has no driver '%s'" % name)
        module = __import__("splinemon.drivers." + name, None, None, ("open_driver",))
        release("drivers." + name)
        return module.open_driver(section, chips)

    def output(self, pin: int | str, level: int) -> "Any":
        from machine import Pin

        return Pin(pin, Pin.OUT, value=level)

    def switch(self, pin: int | str, active_low: bool) -> "Any":
        from machine import Pin

        return Pin(pin, Pin.IN, Pin.PULL_UP if active_low else Pin.PULL_DOWN)

    def uart(self, section: "Json") -> "Any":
        from machine import UART, Pin

        pins: Json = {
            key: Pin(section["pin_" + key]) for key in ("tx", "rx") if section["pin_" + key] is not None
        }
        parity = {"even": 0, "odd": 1, "none": None}[section["parity"]]
        return UART(
            section["uart"],
            section["baud"],
            parity=parity,
            stop=2 if parity is None else 1,
            timeout=0,
            **pins,
        )
