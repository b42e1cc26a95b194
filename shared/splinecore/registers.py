"""The Modbus register map and checksum. See docs/modbus.md."""

import struct

from splinecore.status import ALARMS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from splinecore.shapes import Status

MAP_VERSION = 1  # a longer map keeps it, since a PLC may refuse any other
FIRST_VALUE = 6
# Each is a 32-bit float in two registers, high word first. This block is full.
VALUES = (
    "life_used",
    "remaining_km",
    "remaining_h",
    "life_km",
    "distance_km",
    "unmeasured_km",
    "mean_load_n",
    "mean_radial_n",
    "mean_torque_nm",
    "peak_load_n",
    "peak_torque_nm",
    "static_safety",
    "lube_remaining_km",
    "lube_remaining_days",
    "recent_remaining_km",
    "recent_remaining_h",
    "recent_mean_load_n",
    "powered_h",
)
# The second block has a head of its own. Its floats are the leading forecast, and then these. Append only.
FURTHER_VALUES = (
    "entered_km",
    "computed_km",
    "life_without_preload_km",
    "design_load_n",
    "design_life_km",
    "lube_age_days",
)
COUNT = FIRST_VALUE + 2 * len(VALUES) + 4 + 2 * (2 + len(FURTHER_VALUES))
_LOAD_SOURCES = (None, "sensor", "motion", "fixed")
_ALIKE = 0.001  # forecasts that differ by less are the same
_UNKNOWN = b"\x7f\xc0\x00\x00"
_FLAGS = ("lube_due", "lube_age_exact", "full_extension_assumed")


def _bits(flags: "list[object]") -> int:
    return sum(1 << bit for bit, flag in enumerate(flags) if flag)


def _floats(values: "list[object]") -> bytes:
    """The bits that say which are known, and then the values."""
    known = struct.pack(">I", _bits([value is not None for value in values]))
    return known + b"".join([_UNKNOWN if value is None else struct.pack(">f", value) for value in values])


def recent_leads(status: "Status") -> bool:
    """Whether the forecast at the recent duty is the shorter: by distance, or by time where the distances agree."""
    if status["remaining_km"] is None:
        return status["recent_remaining_km"] is not None
    for mean, recent in (
        (status["remaining_km"], status["recent_remaining_km"]),
        (status["remaining_h"], status["recent_remaining_h"]),
    ):
        if mean is not None and recent is not None and min(mean, recent) < max(mean, recent) * (1 - _ALIKE):
            return recent < mean
    return False


def registers(status: "Status") -> bytes:
    """Every input register, from address 0, as they go on the wire."""
    by_name: Mapping[str, object] = status
    head = struct.pack(
        ">HHI",
        MAP_VERSION,
        _bits([by_name[key] for key in _FLAGS]),
        _bits([name in status["alarms"] for name in ALARMS]),
    )
    recent = recent_leads(status)
    leading = ("recent_remaining_km", "recent_remaining_h") if recent else ("remaining_km", "remaining_h")
    return (
        head
        + _floats([by_name[key] for key in VALUES])
        + struct.pack(">HH", int(recent), _LOAD_SOURCES.index(status.get("load_source")))
        + _floats([by_name.get(key) for key in leading + FURTHER_VALUES])
    )


def crc16(data: bytes, crc: int = 0xFFFF) -> int:
    """Modbus's CRC. Over a whole frame, with its CRC low byte first, it gives 0."""
    for byte in data:
        byte ^= crc & 0xFF  # the byte's parity decides the polynomial's other terms
        odd = 0x6996 >> ((byte ^ byte >> 4) & 15) & 1
        crc = crc >> 8 ^ byte << 6 ^ byte << 7 ^ odd * 0xC001
    return crc
