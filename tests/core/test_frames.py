"""The bytes on the flash, the serial line and Modbus, against the layouts in the docs."""

import io
import struct
import zlib

import pytest

from splinecore import protocol, record, registers
from splinecore.status import status_of
from support.round_numbers import settings, travel


def frame(payload, magic=b"SPLF", version=1, extra_length=0):
    body = magic + struct.pack("<HII", version, 7, len(payload) + extra_length) + payload
    return body + struct.pack("<I", zlib.crc32(body))


def unpack(data, keep_payload=True):
    found = record.read_from(io.BytesIO(data).read, len(data), keep_payload)
    return found.sequence, found.payload


@pytest.mark.parametrize("payload", [b"", b"{}", b"x" * 1300])
def test_a_record_has_the_documented_bytes(payload):
    assert unpack(frame(payload)) == (7, payload)
    assert unpack(frame(payload), keep_payload=False) == (7, b"")
    assert b"".join(record.framed(7, [payload[:1], payload[1:]])) == frame(payload, version=record.VERSION)


def test_every_cut_or_changed_byte_in_a_record_is_noticed():
    sound = frame(b"{}")
    for at in range(len(sound)):
        for damaged in (sound[:at], sound[:at] + bytes([sound[at] ^ 2]) + sound[at + 1 :]):
            with pytest.raises(ValueError):
                unpack(damaged)


@pytest.mark.parametrize(
    "head",
    [
        {"magic": b"AAAA", "version": 99},
        {"magic": b"ZZZZ", "version": 99},
        {"magic": b"AAAA"},
        {"magic": b"ZZZZ"},
        {"version": 0},
        {"extra_length": 1},
        {"extra_length": -1},
    ],
)
def test_a_good_checksum_does_not_make_a_record(head):
    with pytest.raises(ValueError, match="not a splinelife record"):
        unpack(frame(b"{}", **head))


def test_a_later_version_is_not_damage():
    with pytest.raises(record.NewerFormat):
        unpack(frame(b"{}", version=record.VERSION + 1))


def line(body):
    return body + b" *%08x" % zlib.crc32(body)


def test_a_line_has_the_documented_bytes():
    assert protocol.encode(b"<", "0badcafe", 0, "ok", b"{}") == b"<0badcafe 0 ok {} *de68a341\n"
    assert protocol.decode(b">", line(b">badcafe1 0 ok ")) == ("badcafe1", 0, "ok", b"")
    longest = line(b">0badcafe 32767 abcdefghijkl a b")
    assert protocol.decode(b">", longest) == ("0badcafe", 32767, "abcdefghijkl", b"a b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (line(b"<0badcafe 0 ok "), "not a splinelife line"),
        (line(b"x0badcafe 0 ok "), "not a splinelife line"),
        (b">0badcafe 0 ok {}", "partial"),
        (b">0badcafe 0 ok {} *00000000", "garbled"),
        (b">0badcafe 0 ok {} *ffffffff", "garbled"),
        (line(b">0badcafe 0 ok"), "malformed"),
        (line(b">0badcaf 0 ok "), "malformed"),
        (line(b">0badcafe0 0 ok "), "malformed"),
        (line(b'>0bad"afe 0 ok '), "malformed"),
        (line(b">0bad{afe 0 ok "), "malformed"),
        (line(b">0badcafe -1 ok "), "malformed"),
        (line(b">0badcafe 100000 ok "), "malformed"),
        (line(b">0badcafe 0 o2 "), "malformed"),
        (line(b">0badcafe 0 abcdefghijklm "), "malformed"),
    ],
)
def test_a_bad_line_is_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        protocol.decode(b">", text)


def test_the_modbus_checksum_is_the_polynomial_division_of_the_specification():
    assert registers.crc16(b"123456789") == 0x4B37  # the published check value of CRC-16/MODBUS
    for byte in range(256):
        crc = 0xFFFF ^ byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
        assert registers.crc16(bytes([byte])) == crc


def test_the_registers_are_at_the_documented_addresses():
    status = status_of(travel(100, 1000), settings()) | {"full_extension_assumed": True}
    data = registers.registers(status)
    _, flags, alarms, known, used, remaining_km = struct.unpack_from(">HHIIff", data)
    assert (flags & 0b111, alarms, known & 0b11111) == (0b110, 0b1100, 0b11011)
    assert (used, remaining_km, data[2 * 10 : 2 * 12]) == (2, 0, bytes.fromhex("7fc00000"))
    assert len(data) == 2 * registers.COUNT


def test_the_overhead_covers_the_longest_line():
    assert len(protocol.encode(b">", "0badcafe", 32767, "abcdefghijkl")) <= protocol.LINE_OVERHEAD
