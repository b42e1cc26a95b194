"""The serial line: `MARK ID OFFSET WORD TEXT *CRC`, one line a request and one a reply. See docs/protocol.md."""

from binascii import crc32

VERSION = 1
SPEAKS = 2  # which keys, alarms and commands a side knows. Unlike VERSION, a difference stops nothing
REQUEST = b">"
REPLY = b"<"
MAX_REQUEST_LINE = 240  # with the line feed; the smallest console buffer, an ESP32's, holds 260
MAX_REPLY_LINE = 1024
MAX_MESSAGE = 32768
LINE_OVERHEAD = 42  # the most that a line adds to its text, with the longest word
NO_ID = "00000000"


def encode(mark: bytes, ident: str, offset: int, word: str, text: bytes = b"") -> bytes:
    body = mark + ("%s %d %s " % (ident, offset, word)).encode() + text
    return body + (" *%08x\n" % crc32(body)).encode()


def decode(mark: bytes, line: bytes) -> tuple[str, int, str, bytes]:
    """The ID, offset, word and text of a line without its line feed. Raises ValueError with the cause."""
    if line[:1] != mark:
        raise ValueError("not a splinelife line")
    if line[-10:-8] != b" *":
        raise ValueError("partial line: the checksum is missing")
    body = line[:-10]
    if line[-8:] != ("%08x" % crc32(body)).encode():
        raise ValueError("garbled line: the checksum is wrong")
    fields = body[1:].split(b" ", 3)
    if len(fields) < 4 or len(fields[0]) != 8 or not fields[1].isdigit() or not fields[2].isalpha():
        raise ValueError("malformed line")
    if len(fields[1]) > 5 or len(fields[2]) > 12 or min(fields[0]) < 48 or max(fields[0]) > 122:
        raise ValueError("malformed line")
    return fields[0].decode(), int(fields[1].decode()), fields[2].decode(), fields[3]
