"""The ADS1220 bridge converter, on SPI. One chip serves one sensor continuously, or two in turn."""

import time

from splinemon.compat import const
from splinemon.sensing.channel import BAD_FRAME, NOT_READY

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import PinName, SensorSettings
    from splinemon.ports.generic import Hardware

    class Section(SensorSettings):
        spi: int
        pin_sck: PinName
        pin_mosi: PinName
        pin_miso: PinName
        pin_cs: PinName
        pin_ready: PinName
        input: str
        gain: int
        rate_hz: int
        reference: str


_RESET = b"\x06"
_START = const(0x08)
_RDATA = const(0x10)
_RREG_0_TO_2 = const(0x22)
_WREG_0_TO_2 = const(0x42)
_TURBO = const(0x10)
_CONTINUOUS = const(0x04)
_REJECT_50_60 = const(0x10)
_RESET_US = const(1000)
_PROMPT_HZ = const(600)  # from this rate on, the delay is not worth allowing for

_INPUTS = {"AIN0-AIN1": 0, "AIN1-AIN2": 3, "AIN2-AIN3": 5}
_GAINS = (1, 2, 4, 8, 16, 32, 64, 128)
_RATES = (20, 45, 90, 175, 330, 600, 1000)
_REFERENCES = ("internal", "REF0", "REF1", "supply")
# The registers are read with every result: a chip that a brown-out has reset would go on, at another scale.
_READ = bytes((_RDATA, 0, 0, 0, _RREG_0_TO_2, 0, 0, 0))


class Input:
    """One sensor on a chip."""

    broken = -0x1000000
    low = -0x800000
    high = 0x7FFFFF

    def __init__(self, chip: "ADS1220", section: "Section") -> None:
        rate = section["rate_hz"]
        self.setup = bytearray(
            (
                _WREG_0_TO_2,
                _INPUTS[section["input"]] << 4 | _GAINS.index(section["gain"]) << 1,
                _RATES.index(min(rate, 1000)) << 5 | (_TURBO if rate > 1000 else 0),
                _REFERENCES.index(section["reference"]) << 6 | (_REJECT_50_60 if rate == 20 else 0),
                _START,
            )
        )
        self.restart = chip.restart
        if rate < _PROMPT_HZ:  # half a conversion in the filter, and half of one in holding the result
            self.delay_us = 1_000_000 // rate
        self._chip = chip

    def read(self) -> int:
        return self._chip.read(self)


class ADS1220:
    def __init__(self, spi: "Any", select: "Callable[[int], object]", ready: "Callable[[], int]") -> None:
        self._spi = spi
        self._select = select
        self._ready = ready
        self._inputs: list[Input] = []
        self._frame = bytearray(len(_READ))
        self._turn = 0
        self._reset_at: Any = 0
        self._running = False

    def add(self, section: "Section") -> Input:
        self._inputs.append(Input(self, section))
        first = self._inputs[0].setup
        first[2] = first[2] | _CONTINUOUS if len(self._inputs) == 1 else first[2] & ~_CONTINUOUS
        self.restart()
        return self._inputs[-1]

    def _send(self, data: bytes | bytearray) -> None:
        self._select(0)
        self._spi.write(data)
        self._select(1)

    def restart(self) -> None:
        self._running = False
        self._send(_RESET)
        self._reset_at = time.ticks_us()

    def read(self, wanted: Input) -> int:
        current = self._inputs[self._turn]
        if not self._running:
            if not 0 <= time.ticks_diff(time.ticks_us(), self._reset_at) < _RESET_US:
                self._send(current.setup)
                self._running = True
            return NOT_READY
        if wanted is not current or self._ready():
            return NOT_READY
        frame, setup = self._frame, current.setup
        self._select(0)
        self._spi.write_readinto(_READ, frame)
        self._select(1)
        if frame[5] != setup[1] or frame[6] != setup[2] or frame[7] != setup[3]:
            self.restart()
            return BAD_FRAME
        if len(self._inputs) > 1:
            self._turn ^= 1
            self._send(self._inputs[self._turn].setup)
        code = (frame[1] << 16) | (frame[2] << 8) | frame[3]
        return code - 0x1000000 if code & 0x800000 else code


def open_driver(section: "Section", hardware: "Hardware", chips: dict[str, object]) -> Input:
    key = "ads1220 %s" % section["pin_cs"]
    if key not in chips:
        pins = {"sck": section["pin_sck"], "mosi": section["pin_mosi"], "miso": section["pin_miso"]}
        spi = hardware.spi(section["spi"], pins, 2_000_000, 1)
        chips[key] = ADS1220(spi, hardware.output(section["pin_cs"], 1), hardware.input(section["pin_ready"]))
    chip = chips[key]
    assert isinstance(chip, ADS1220)
    return chip.add(section)
