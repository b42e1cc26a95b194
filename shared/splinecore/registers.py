"""The Modbus register map and checksum. See docs/modbus.md."""

import struct

from splinecore.status import ALARMS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from splinecore.shapes import Status

MAP_VERSION = 1
FIRST_VALUE = 6
# Each is a 32-bit float in two registers, high word first. Append only.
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
COUNT = FIRST_VALUE + 2 * len(VALUES)
_UNKNOWN = b"\x7f\xc0\x00\x00"
_FLAGS = ("lube_due", "lube_age_exact", "full_extension_assumed")


def _bits(flags: "list[object]") -> int:
    return sum(1 << bit for bit, flag in enumerate(flags) if flag)


def registers(status: "Status") -> bytes:
    """Every input register, from address 0, as they go on the wire."""
    by_name: Mapping[str, object] = status
    values = [by_name[key] for key in VALUES]
    head = struct.pack(
        ">HHII",
        MAP_VERSION,
        _bits([by_name[key] for key in _FLAGS]),
        _bits([name in status["alarms"] for name in ALARMS]),
        _bits([value is not None for value in values]),
    )
    return head + b"".join([_UNKNOWN if value is None else struct.pack(">f", value) for value in values])


def crc16(data: bytes, crc: int = 0xFFFF) -> int:
    """Modbus's CRC. Over a whole frame, with its CRC low byte first, it gives 0."""
    for byte in data:
        byte ^= crc & 0xFF  # the byte's parity decides the polynomial's other terms
        odd = 0x6996 >> ((byte ^ byte >> 4) & 15) & 1
        crc = crc >> 8 ^ byte << 6 ^ byte << 7 ^ odd * 0xC001
    return crc
