"""The frame around what a board stores. Every format version keeps this frame. See docs/storage.md."""

import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

VERSION = 2
MAX_BYTES = 40000
_MAGIC = b"SPLF"
_HEAD = "<4sHII"  # magic, version, sequence number, payload length
HEAD_BYTES = 14
FRAME_BYTES = HEAD_BYTES + 4
PIECE_BYTES = 512


class NewerFormat(Exception):
    """A sound record that only later firmware can read."""


class Record:
    """A sound one."""

    def __init__(self, version: int, sequence: int, payload: bytes, checksum: bytes) -> None:
        self.version = version
        self.sequence = sequence
        self.payload = payload
        self.checksum = checksum


def framed(sequence: int, payload: list[bytes]) -> list[bytes]:
    """A record in pieces, as a board may have no room for a second copy of a large one."""
    head = struct.pack(_HEAD, _MAGIC, VERSION, sequence, sum(len(piece) for piece in payload))
    crc = crc32(head)
    for piece in payload:
        crc = crc32(piece, crc)
    return [head] + payload + [struct.pack("<I", crc)]


def read_from(read: "Callable[[int], bytes]", size: int, keep_payload: bool = True) -> Record:
    """`read` gives the next bytes of `size`. Raises ValueError for a damaged record, or NewerFormat."""
    if size > MAX_BYTES:
        raise ValueError("the file is too large for a record")
    if size < FRAME_BYTES:
        raise ValueError("the file is too short for a record")
    head = read(HEAD_BYTES)
    length = size - FRAME_BYTES
    payload = read(length) if keep_payload else b""
    crc = crc32(payload, crc32(head))
    for done in range(len(payload), length, PIECE_BYTES):
        crc = crc32(read(min(PIECE_BYTES, length - done)), crc)
    checksum = read(4)
    if checksum != struct.pack("<I", crc):
        raise ValueError("the record's checksum is wrong")
    magic, version, sequence, stated_length = struct.unpack(_HEAD, head)
    if magic == _MAGIC and version > VERSION:
        raise NewerFormat(version)
    if magic != _MAGIC or version < 1 or stated_length != length:
        raise ValueError("not a splinelife record")
    return Record(version, sequence, payload, checksum)
