"""What the PC reads from an axis's settings about its sensors and their counts."""

from splinecore import model
from splinecore.shapes import PositionSettings, SensorName, Settings

UNITS = {"load": "N", "side_load": "N", "torque": "N·m"}


def fixed_value(settings: Settings, name: SensorName) -> float | None:
    """The stated load or torque if its driver is `fixed`, else None."""
    sensor = settings.get(name)
    if not sensor or sensor["driver"] != "fixed":
        return None
    return float(abs(sensor["zero_counts"] * (sensor[model.scale_key(name)] or 0.0)))


def measured(settings: Settings) -> list[SensorName]:
    """Those of "load", "side_load" and "torque" that a sensor measures."""
    return [
        name for name, sensor, _ in model.sensors(settings) if sensor["driver"] not in ("fixed", "motion")
    ]


def is_computed(settings: Settings) -> bool:
    """Whether the load comes from the masses and the motion, and so needs the time of each sample."""
    return model.is_computed(settings)


def needs_payload(settings: Settings) -> bool:
    return "payload" in settings


def counter_period(position: PositionSettings) -> int:
    """Where positions wrap in the kernel, and so in its samples."""
    return 1 << min(int(position["counter_bits"]), 30)


def signed(difference: int, period: int) -> int:
    """A difference of two wrapping counts, taken the short way round."""
    return (difference + period // 2) % period - period // 2
