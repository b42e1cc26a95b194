"""A Modbus RTU server on a UART. Loaded only when the settings have a `modbus` section."""

import struct

from splinecore import registers
from splinemon.compat import const
from splinemon.counting.wrapping import elapsed
from splinemon.talking.modbus_unit import Refusal, Unit

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import ModbusSettings, Steps
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

_MAX_FRAME = const(256)
_AGEING_STEPS = const(255)  # between looks at what the units hold, so that their ticks never wrap
_PIECE = const(16)  # bytes of CRC between two samples


def _crc_steps(data: bytes) -> "Steps[int]":
    crc = 0xFFFF
    for start in range(0, len(data), _PIECE):
        crc = registers.crc16(data[start : start + _PIECE], crc)
        yield True
    return crc


class Server:
    """The frames on one UART. Each axis answers at its own address."""

    def __init__(self, section: "ModbusSettings", hardware: "Hardware") -> None:
        self._hardware = hardware
        self.units: dict[int, Unit] = {}  # by address
        self._uart = hardware.uart(section)
        self._silence_us = max(1750, 38_500_000 // section["baud"])  # 3.5 characters of 11 bits
        self._listening = False  # and nothing has been heard
        self.sending = False
        self._steps = self._serve()

    def serve(self, address: int, axis: "Axis", has_coil: bool) -> None:
        self.units[address] = Unit(axis, has_coil, self._hardware.ticks_ms)

    def close(self) -> None:
        self._uart.deinit()

    def idle(self) -> bool:
        """Whether a step would find nothing to do. It costs much less than one."""
        return self._listening and not self._uart.any()

    def step(self) -> bool:
        """Do a little. Returns whether there is more to do at once. Allocates nothing while the bus is idle."""
        try:
            return next(self._steps)
        except StopIteration:  # an exception has passed through it
            self._steps = self._serve()
            return True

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
        steps = 0
        while not frame or uart.any() or elapsed(heard_us, ticks_us()) < self._silence_us:
            steps = (steps + 1) & _AGEING_STEPS
            if not steps:
                self._age_units()
            if uart.any():
                frame = (frame + uart.read(uart.any()))[-_MAX_FRAME - 1 :]
                heard_us = ticks_us()
            self._listening = not frame
            yield False
        return frame

    def _age_units(self) -> None:
        for address in self.units:
            self.units[address].forget_old()

    def _answer(self, heard: bytes) -> "Steps[bytes | None]":
        # A slow poll misses the silences on a busy bus. A request that waits for us is the last thing heard.
        for frame in (heard, heard[-8:], heard[-10:]):
            if (
                4 <= len(frame) <= _MAX_FRAME
                and (frame[0] in self.units or not frame[0])
                and not (yield from _crc_steps(frame))
            ):
                break
        else:
            return None
        if frame[1] > 127:  # an exception reply, not a request
            return None
        for unit in [self.units[frame[0]]] if frame[0] else list(self.units.values()):
            try:
                body = frame[:2] + (yield from unit.obey(frame[1], frame[2:-2]))
            except Refusal as refusal:
                body = bytes((frame[0], frame[1] | 0x80, refusal.args[0]))
        if not frame[0]:  # a broadcast
            return None
        return body + struct.pack("<H", (yield from _crc_steps(body)))
