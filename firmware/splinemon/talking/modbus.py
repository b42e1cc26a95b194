"""A Modbus RTU server on a UART. Loaded only when the settings have a `modbus` section."""

import struct

from splinecore import registers
from splinemon.compat import const
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import ModbusSettings, Steps
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

_READ_COILS = const(1)
_READ_INPUTS = const(4)
_WRITE_COIL = const(5)
_WRITE_COILS = const(15)
_BAD_FUNCTION = const(1)
_BAD_ADDRESS = const(2)
_BAD_VALUE = const(3)
_FAILURE = const(4)
_BUSY = const(6)
_MAX_FRAME = const(256)
_PIECE = const(16)  # bytes of CRC between two samples
_HELD_MS = const(10000)  # how long the coil stays on, and how long a low word belongs to its high word


class _Refusal(Exception):
    pass


def _crc_steps(data: bytes) -> "Steps[int]":
    crc = 0xFFFF
    for start in range(0, len(data), _PIECE):
        crc = registers.crc16(data[start : start + _PIECE], crc)
        yield True
    return crc


class Server:
    def __init__(self, axis: "Axis", section: "ModbusSettings", hardware: "Hardware") -> None:
        self._axis = axis
        self._hardware = hardware
        self._address = section["address"]
        self._has_coil = section["lubrication_coil"]
        self._uart = hardware.uart(section)
        self._silence_us = max(1750, 38_500_000 // section["baud"])  # 3.5 characters of 11 bits
        self._held = b""  # the registers of the last read, if that ended on a high word
        self._held_end = 0
        self._held_ms = 0
        self._coil_ms: int | None = None
        self.sending = False
        self._steps = self._serve()

    def close(self) -> None:
        self._uart.deinit()

    def step(self) -> bool:
        """Do a little. Returns whether there is more to do at once. Allocates nothing while the bus is idle."""
        try:
            return next(self._steps)
        except StopIteration:  # an exception has passed through it
            self._steps = self._serve()
            return True

    def _since_ms(self, then: int) -> int:
        return elapsed(then, self._hardware.ticks_ms())

    def _serve(self) -> "Steps[None]":
        uart = self._uart
        echo = b""
        while True:
            self.sending = False
            heard = yield from self._listen()
            reply = yield from self._answer(heard[len(echo) :] if heard.startswith(echo) else heard)
            echo = b""
            if reply and not uart.any():  # if the bus is in use again, the master has given up on us
                self.sending = True
                uart.write(reply)
                while not uart.txdone():
                    yield True
                if uart.any():  # our own echo, or after a slow poll the master's next request, or both
                    echo = reply

    def _listen(self) -> "Steps[bytes]":
        """What arrives before the next silence."""
        uart = self._uart
        ticks_us = self._hardware.ticks_us
        frame = b""
        heard_us = 0
        while not frame or uart.any() or elapsed(heard_us, ticks_us()) < self._silence_us:
            if uart.any():
                frame = (frame + uart.read(uart.any()))[-_MAX_FRAME - 1 :]
                heard_us = ticks_us()
            if self._coil_ms is not None and self._since_ms(self._coil_ms) > _HELD_MS:
                self._coil_ms = None
            yield False
        return frame

    def _answer(self, heard: bytes) -> "Steps[bytes | None]":
        # A slow poll misses the silences on a busy bus. A request that waits for us is the last thing heard.
        for frame in (heard, heard[-8:], heard[-10:]):
            if (
                4 <= len(frame) <= _MAX_FRAME
                and frame[0] in (0, self._address)
                and not (yield from _crc_steps(frame))
            ):
                break
        else:
            return None
        if frame[1] > 127:  # an exception reply, not a request
            return None
        try:
            body = frame[:2] + (yield from self._obey(frame[1], frame[2:-2]))
        except _Refusal as refusal:
            body = bytes((frame[0], frame[1] | 0x80, refusal.args[0]))
        return body + struct.pack("<H", (yield from _crc_steps(body))) if frame[0] else None

    def _obey(self, function: int, data: bytes) -> "Steps[bytes]":
        if function not in (_READ_COILS, _READ_INPUTS, _WRITE_COIL, _WRITE_COILS):
            raise _Refusal(_BAD_FUNCTION)
        if len(data) < 4 or function != _WRITE_COILS and len(data) > 4:
            raise _Refusal(_BAD_VALUE)
        start, count = struct.unpack_from(">HH", data)
        if function == _READ_INPUTS:
            return (yield from self._read_inputs(start, count))
        if function == _WRITE_COIL:
            valid, on, count = count in (0, 0xFF00), count, 1
        elif function == _WRITE_COILS:
            valid, on = (
                1 <= count <= 1968 and len(data) > 5 and data[4] == (count + 7) // 8 == len(data) - 5,
                data[-1] & 1,
            )
        else:
            valid, on = 1 <= count <= 2000, 0
        if not valid:
            raise _Refusal(_BAD_VALUE)
        if start + count > 1 or not self._has_coil:
            raise _Refusal(_BAD_ADDRESS)
        if function == _READ_COILS:
            return b"\x01\x00" if self._coil_ms is None else b"\x01\x01"
        self._write_coil(bool(on))
        return data[:4]

    def _read_inputs(self, start: int, count: int) -> "Steps[bytes]":
        if not 1 <= count <= 125:
            raise _Refusal(_BAD_VALUE)
        if start + count > registers.COUNT:
            raise _Refusal(_BAD_ADDRESS)
        # A master that fetches the two words of a value with two requests gets both from one status.
        if not (self._held and start == self._held_end and self._since_ms(self._held_ms) < _HELD_MS):
            status = (yield from self._axis.review_steps())[1]
            yield True
            self._held = registers.registers(status)
        words = self._held[2 * start : 2 * (start + count)]
        self._held_end, self._held_ms = start + count, self._hardware.ticks_ms()
        if self._held_end % 2 == 0:
            self._held = b""
        return bytes((2 * count,)) + words

    def _write_coil(self, on: bool) -> None:
        """Only a change from off to on counts, so a retry or a PLC that writes every scan records it once."""
        if on and self._coil_ms is None:
            if not self._axis.may_write():
                raise _Refusal(_BUSY)
            try:
                self._axis.maintain("lubricated", {"note": "by Modbus"})
            except OSError:
                raise _Refusal(_FAILURE)
        self._coil_ms = self._hardware.ticks_ms() if on else None
