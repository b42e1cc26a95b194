"""A quadrature encoder, counted in hardware on every edge."""

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import PositionSettings
    from splinemon.ports.generic import Counter, Hardware


def open_driver(section: "PositionSettings", hardware: "Hardware", chips: dict[str, object]) -> "Counter":
    return hardware.quadrature(section)
