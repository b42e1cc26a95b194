"""One file a driver, found by its name. Each has `open_driver(section, hardware, chips)`.

A position driver has `read()` and `close()`. A load or torque driver is a chip as the channel module describes it.
`chips` lets two channels find the one chip that serves both. No `read()` or `restart()` waits or allocates: they
may run in a hard interrupt.
"""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import PositionSettings, SensorSettings
    from splinemon.ports.generic import Hardware


def open_driver(
    section: "PositionSettings | SensorSettings", hardware: "Hardware", chips: dict[str, object]
) -> "Any":
    """The driver for a section of the settings, or None where there is nothing to read."""
    name = section["driver"]
    if name in ("external", "fixed"):
        return None
    try:
        module = __import__("splinemon.sensing.drivers." + name, None, None, ("open_driver",))
    except ImportError:
        raise ValueError("this firmware has no driver '%s'" % name)
    return module.open_driver(section, hardware, chips)
