"""Unit: what one axis answers to Modbus requests. See docs/modbus.md."""

import struct

from splinecore import registers
from splinecore.upkeep import EARLIEST_S
from splinemon.compat import const
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import Steps
    from splinemon.axis.axis import Axis

_READ_COILS = const(1)
_READ_HOLDING = const(3)
_READ_INPUTS = const(4)
_WRITE_COIL = const(5)
_WRITE_REGISTER = const(6)
_WRITE_COILS = const(15)
_WRITE_REGISTERS = const(16)
_BAD_FUNCTION = const(1)
_BAD_ADDRESS = const(2)
_BAD_VALUE = const(3)
_FAILURE = const(4)
_BUSY = const(6)
_CLOCK_HIGH = const(0)  # the holding registers
_CLOCK_LOW = const(1)
_PAYLOAD = const(2)
_HELD_MS = const(10000)  # how long the coil stays on, and how long a low word belongs to its high word


class Refusal(Exception):
    """Its argument is the Modbus exception code."""


class Unit:
    def __init__(self, axis: "Axis", has_coil: bool, ticks_ms: "Callable[[], int]") -> None:
        self._axis = axis
        self._has_coil = has_coil
        self._ticks_ms = ticks_ms
        self._held = b""  # the registers of the last read, if that ended on a high word
        self._held_end = 0
        self._held_ms = 0
        self._coil_ms: int | None = None
        self._clock_high: int | None = None  # written, and waiting for its low word
        self._clock_high_ms = 0

    def forget_old(self) -> None:
        """Call several times a second. Allocates nothing."""
        now = self._ticks_ms()
        if self._coil_ms is not None and elapsed(self._coil_ms, now) > _HELD_MS:
            self._coil_ms = None
        if self._held and elapsed(self._held_ms, now) > _HELD_MS:
            self._held = b""
        if self._clock_high is not None and elapsed(self._clock_high_ms, now) > _HELD_MS:
            self._clock_high = None

    def obey(self, function: int, data: bytes) -> "Steps[bytes]":
        """The reply's data. Raises Refusal."""
        self.forget_old()
        holding = function in (_READ_HOLDING, _WRITE_REGISTER, _WRITE_REGISTERS) and self._holding_addresses()
        if not holding and function not in (_READ_COILS, _READ_INPUTS, _WRITE_COIL, _WRITE_COILS):
            raise Refusal(_BAD_FUNCTION)
        if len(data) < 4 or (len(data) > 4 and function not in (_WRITE_COILS, _WRITE_REGISTERS)):
            raise Refusal(_BAD_VALUE)
        start, count = struct.unpack_from(">HH", data)
        if function == _READ_INPUTS:
            return (yield from self._read_inputs(start, count))
        if function == _READ_HOLDING:
            return self._read_holding(start, count)
        if function == _WRITE_REGISTER:
            self._write_holding(start, (count,))
        elif function == _WRITE_REGISTERS:
            if not (1 <= count <= 123 and len(data) == 5 + 2 * count and data[4] == 2 * count):
                raise Refusal(_BAD_VALUE)
            self._write_holding(start, struct.unpack_from(">%dH" % count, data, 5))
        else:
            return self._obey_for_coil(function, start, count, data)
        return data[:4]

    def _read_inputs(self, start: int, count: int) -> "Steps[bytes]":
        if not 1 <= count <= 125:
            raise Refusal(_BAD_VALUE)
        if start + count > registers.COUNT:
            raise Refusal(_BAD_ADDRESS)
        # A master that fetches the two words of a value with two requests gets both from one status.
        if not (self._held and start == self._held_end):
            status = (yield from self._axis.review_steps())[1]
            yield True
            self._held = registers.registers(status)
        words = self._held[2 * start : 2 * (start + count)]
        self._held_end = start + count
        self._held_ms = self._ticks_ms()
        if self._held_end % 2 == 0:
            self._held = b""
        return bytes((2 * count,)) + words

    def _holding_addresses(self) -> list[int]:
        """Those that the settings enable."""
        settings = self._axis.monitor.settings
        addresses = []
        if settings and "clock" in settings and settings["clock"]["modbus"]:
            addresses += [_CLOCK_HIGH, _CLOCK_LOW]
        if settings and "payload" in settings and settings["payload"]["driver"] == "modbus":
            addresses.append(_PAYLOAD)
        return addresses

    def _check_holding(self, start: int, count: int) -> None:
        enabled = self._holding_addresses()
        if not all(address in enabled for address in range(start, start + count)):
            raise Refusal(_BAD_ADDRESS)

    def _read_holding(self, start: int, count: int) -> bytes:
        if not 1 <= count <= 125:
            raise Refusal(_BAD_VALUE)
        self._check_holding(start, count)
        carried = start + count > _PAYLOAD and self._axis.monitor.payload()
        words = struct.pack(">IH", (self._axis.now_s() or 0) & 0xFFFFFFFF, int(carried))
        return bytes((2 * count,)) + words[2 * start : 2 * (start + count)]

    def _write_holding(self, start: int, words: tuple[int, ...]) -> None:
        """The payload is taken even if the time beside it is refused: a PLC's flat battery must not hide a load."""
        self._check_holding(start, len(words))
        written = dict(enumerate(words, start))
        if _PAYLOAD in written:
            if written[_PAYLOAD] > 1:
                raise Refusal(_BAD_VALUE)
            self._axis.monitor.set_payload(bool(written[_PAYLOAD]))
        if _CLOCK_HIGH in written:
            self._clock_high = written[_CLOCK_HIGH]
            self._clock_high_ms = self._ticks_ms()
        if _CLOCK_LOW in written:
            now_s = (self._clock_high or 0) << 16 | written[_CLOCK_LOW]
            self._clock_high = None
            if now_s < EARLIEST_S:
                raise Refusal(_BAD_VALUE)
            for axis in self._axis.neighbours:
                axis.contact(now_s)

    def _obey_for_coil(self, function: int, start: int, count: int, data: bytes) -> bytes:
        on = False
        if function == _WRITE_COIL:
            valid = count in (0, 0xFF00)
            on = bool(count)
            count = 1
        elif function == _WRITE_COILS:
            valid = 1 <= count <= 1968 and len(data) > 5 and data[4] == (count + 7) // 8 == len(data) - 5
            on = bool(data[-1] & 1)
        else:
            valid = 1 <= count <= 2000
        if not valid:
            raise Refusal(_BAD_VALUE)
        if start + count > 1 or not self._has_coil:
            raise Refusal(_BAD_ADDRESS)
        if function == _READ_COILS:
            return b"\x01\x00" if self._coil_ms is None else b"\x01\x01"
        self._write_coil(on)
        return data[:4]

    def _write_coil(self, on: bool) -> None:
        """Only a change from off to on counts, so a retry or a PLC that writes every scan records it once."""
        if on and self._coil_ms is None:
            if not self._axis.may_write():
                raise Refusal(_BUSY)
            try:
                self._axis.maintain("lubricated", {"note": "by Modbus"})
            except OSError:
                raise Refusal(_FAILURE)
        self._coil_ms = self._ticks_ms() if on else None
