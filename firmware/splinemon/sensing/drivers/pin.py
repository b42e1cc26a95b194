"""The payload's input: a pin that says whether the part is on board."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import PayloadSettings
    from splinemon.ports.generic import Hardware


def open_driver(section: "PayloadSettings", hardware: "Hardware", chips: object) -> "Callable[[], int]":
    """A reader of the pin's level."""
    return hardware.switch(section["pin"], section["active_low"])
