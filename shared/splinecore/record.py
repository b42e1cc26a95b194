"""The frame around what a board stores. Every format version keeps this frame. See docs/storage.md."""

import struct
from binascii import crc32

VERSION = 2
MAX_BYTES = 40000
_MAGIC = b"SPLF"
_HEAD = "<4sHII"  # magic, version, sequence number, payload length
_HEAD_BYTES = 14
FRAME_BYTES = _HEAD_BYTES + 4


class NewerFormat(Exception):
    """A sound record that only later firmware can read."""


def pack(sequence: int, payload: bytes) -> bytes:
    body = struct.pack(_HEAD, _MAGIC, VERSION, sequence, len(payload)) + payload
    return body + struct.pack("<I", crc32(body))


def version_of(data: bytes) -> int:
    """Of a sound record."""
    version: int = struct.unpack_from(_HEAD, data)[1]
    return version


def unpack(data: bytes) -> tuple[int, bytes]:
    """The sequence number and the payload. Raises ValueError for a damaged record, or NewerFormat."""
    if len(data) < FRAME_BYTES or crc32(memoryview(data)[:-4]) != struct.unpack("<I", data[-4:])[0]:
        raise ValueError("the record's checksum is wrong")
    magic, version, sequence, length = struct.unpack_from(_HEAD, data)
    if magic == _MAGIC and version > VERSION:
        raise NewerFormat(version)
    if magic != _MAGIC or version < 1 or length != len(data) - FRAME_BYTES:
        raise ValueError("not a splinelife record")
    return sequence, data[_HEAD_BYTES:-4]
