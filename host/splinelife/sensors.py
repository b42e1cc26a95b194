"""What the PC reads from an axis's settings about its sensors and their counts."""

from typing import Any

from splinecore.model import SCALE_KEYS

UNITS = {"load": "N", "torque": "N·m"}


def fixed_value(settings: dict[str, Any], name: str) -> float | None:
    """The stated load or torque if its driver is `fixed`, else None."""
    sensor = settings[name]
    if not sensor or sensor["driver"] != "fixed":
        return None
    return float(abs(sensor["zero_counts"] * sensor[SCALE_KEYS[name]]))


def measured(settings: dict[str, Any]) -> list[str]:
    """Those of "load" and "torque" that a sensor measures."""
    return [name for name in SCALE_KEYS if settings[name] and settings[name]["driver"] != "fixed"]


def counter_period(position: dict[str, Any]) -> int:
    """Where positions wrap in the kernel, and so in its samples."""
    return 1 << min(int(position["counter_bits"]), 30)


def signed(difference: int, period: int) -> int:
    """A difference of two wrapping counts, taken the short way round."""
    return (difference + period // 2) % period - period // 2
