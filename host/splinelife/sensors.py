"""What the PC reads from an axis's settings about its sensors and their counts."""

from splinecore.model import SCALE_KEYS
from splinecore.shapes import PositionSettings, SensorName, Settings

UNITS = {"load": "N", "torque": "N·m"}


def fixed_value(settings: Settings, name: SensorName) -> float | None:
    """The stated load or torque if its driver is `fixed`, else None."""
    sensor = settings[name]
    if not sensor or sensor["driver"] != "fixed":
        return None
    return float(abs(sensor["zero_counts"] * (sensor[SCALE_KEYS[name]] or 0.0)))


def measured(settings: Settings) -> list[SensorName]:
    """Those of "load" and "torque" that a sensor measures."""
    return [name for name in SCALE_KEYS if (sensor := settings[name]) and sensor["driver"] != "fixed"]


def counter_period(position: PositionSettings) -> int:
    """Where positions wrap in the kernel, and so in its samples."""
    return 1 << min(int(position["counter_bits"]), 30)


def signed(difference: int, period: int) -> int:
    """A difference of two wrapping counts, taken the short way round."""
    return (difference + period // 2) % period - period // 2
