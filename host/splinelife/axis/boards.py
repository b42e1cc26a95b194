"""The boards that an axis file can name, and what each has. The facts are from MicroPython's ports."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from splinecore.shapes import PinName

Bus = Mapping[str, Sequence[PinName]]
"""For each key, such as "pin_tx", the pins that can do that job. The first is the one used if none is given."""


@dataclass(frozen=True)
class StarterPins:
    """What `splinelife init` writes. A board that cannot count an encoder has no pins for one."""

    encoder: tuple[PinName, PinName] | None
    hx711: tuple[PinName, PinName]
    analog: PinName
    alarm: PinName


@dataclass(frozen=True)
class BoardModel:
    title: str
    starter: StarterPins
    pins: Collection[PinName]
    analog: Sequence[PinName]
    uarts: Mapping[int, Bus]
    spis: Mapping[int, Bus]
    counter_units: Sequence[int]
    reserved: Mapping[PinName, str] = field(default_factory=dict)  # and what each is taken for
    input_only: Collection[PinName] = ()
    aliases: Mapping[PinName, PinName] = field(default_factory=dict)
    counter_pins: Sequence[PinName] | None = None  # None: any pin
    adjacent_encoder_pins: bool = False
    buses_take_any_pin: bool = False
    wifi_unit: int | None = None  # the PIO state machine that the radio takes when it starts

    def own_name(self, pin: PinName) -> PinName:
        """The one name that this table uses for a pin which has several."""
        if isinstance(pin, str) and (numbered := re.fullmatch(r"GP(?:IO)?(\d+)", pin)):
            return int(numbered[1])
        return self.aliases.get(pin, pin)


def _uart(tx: PinName, rx: PinName) -> Bus:
    return {"pin_tx": (tx,), "pin_rx": (rx,)}


def _spi(sck: PinName, mosi: PinName, miso: PinName) -> Bus:
    return {"pin_sck": (sck,), "pin_mosi": (mosi,), "pin_miso": (miso,)}


def _names(prefix: str, *numbers: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in numbers)


_PICO = BoardModel(
    "Pico",
    StarterPins(encoder=(2, 3), hx711=(4, 5), analog=27, alarm=15),
    pins=range(30),
    analog=(26, 27, 28),
    uarts={
        0: {"pin_tx": (0, 12, 16, 28), "pin_rx": (1, 13, 17)},
        1: {"pin_tx": (4, 8, 20), "pin_rx": (5, 9, 21)},
    },
    spis={
        0: {"pin_sck": (2, 6, 18, 22), "pin_mosi": (3, 7, 19), "pin_miso": (0, 4, 16, 20)},
        1: {"pin_sck": (10, 14, 26), "pin_mosi": (11, 15, 27), "pin_miso": (8, 12, 28)},
    },
    counter_units=range(8),
    reserved=dict.fromkeys((23, 24, 29), "its power supply"),
    aliases={"LED": 25},
    adjacent_encoder_pins=True,
)
_PICO_2 = replace(
    _PICO,
    title="Pico 2",
    uarts={
        0: {"pin_tx": (0, 2, 12, 14, 16, 18, 28), "pin_rx": (1, 3, 13, 15, 17, 19)},
        1: {"pin_tx": (4, 6, 8, 10, 20, 22, 26), "pin_rx": (5, 7, 9, 11, 21, 27)},
    },
    counter_units=range(12),
)


def _with_radio(board: BoardModel, wifi_unit: int) -> BoardModel:
    return replace(
        board,
        title=f"{board.title} W",
        pins=(*board.pins, "LED"),
        reserved=dict.fromkeys((23, 24, 25, 29), "its radio"),
        aliases={},
        wifi_unit=wifi_unit,
    )


_ESP32 = BoardModel(
    "ESP32",
    StarterPins(encoder=(32, 33), hx711=(25, 26), analog=34, alarm=27),
    pins=(*range(24), 25, 26, 27, *range(32, 40)),
    analog=(*range(32, 40), 0, 2, 4, 12, 13, 14, 15, 25, 26, 27),
    uarts={1: _uart(10, 9), 2: _uart(17, 16)},
    spis={1: {}, 2: {}},
    counter_units=range(8),
    reserved={**dict.fromkeys((1, 3), "its console"), **dict.fromkeys(range(6, 12), "its flash")},
    input_only=range(34, 40),
    buses_take_any_pin=True,
)
_ESP32_S3 = BoardModel(
    "ESP32-S3",
    StarterPins(encoder=(4, 5), hx711=(6, 7), analog=1, alarm=15),
    pins=(*range(22), *range(26, 49)),
    analog=range(1, 21),
    uarts={1: _uart(10, 9), 2: _uart(17, 16)},
    spis={1: {}, 2: {}},
    counter_units=range(4),
    reserved={
        **dict.fromkeys((19, 20), "its USB port"),
        **dict.fromkeys(range(26, 33), "its flash"),
        **dict.fromkeys((43, 44), "its console"),
    },
    buses_take_any_pin=True,
)
_ESP32_C3 = BoardModel(
    "ESP32-C3",
    StarterPins(encoder=None, hx711=(4, 5), analog=1, alarm=7),
    pins=range(22),
    analog=range(5),
    uarts={1: _uart(10, 9)},
    spis={1: {}},
    counter_units=(),
    reserved={
        **dict.fromkeys(range(12, 18), "its flash"),
        **dict.fromkeys((18, 19), "its USB port"),
        **dict.fromkeys((20, 21), "its console"),
    },
    buses_take_any_pin=True,
)
_TEENSY_4 = BoardModel(
    "Teensy 4.0",
    StarterPins(encoder=("D2", "D3"), hx711=("D5", "D6"), analog="A0", alarm="D9"),
    pins=_names("D", *range(34)),
    analog=_names("D", *range(14, 28)),
    uarts={
        1: _uart("D1", "D0"),
        2: _uart("D8", "D7"),
        3: _uart("D14", "D15"),
        4: _uart("D17", "D16"),
        5: _uart("D20", "D21"),
        6: _uart("D24", "D25"),
        7: _uart("D29", "D28"),
    },
    spis={0: _spi("D13", "D11", "D12"), 1: _spi("D27", "D26", "D1")},
    counter_units=range(4),
    aliases={"LED": "D13", **{f"A{number}": f"D{number + 14}" for number in range(14)}},
    counter_pins=_names("D", 0, 1, 2, 3, 4, 5, 7, 8, 30, 31, 32, 33),
)
_PYBOARD = BoardModel(
    "pyboard",
    StarterPins(encoder=None, hx711=("Y3", "Y4"), analog="X19", alarm="Y5"),
    pins=(*_names("X", *range(1, 13), *range(17, 23)), *_names("Y", *range(1, 13))),
    analog=(*_names("X", *range(1, 9), 11, 12, *range(19, 23)), "Y11", "Y12"),
    uarts={
        1: _uart("X9", "X10"),
        2: _uart("X3", "X4"),
        3: _uart("Y9", "Y10"),
        4: _uart("X1", "X2"),
        6: _uart("Y1", "Y2"),
    },
    spis={1: _spi("X6", "X8", "X7"), 2: _spi("Y6", "Y8", "Y7")},
    counter_units=(),
)

DEFAULT_BOARD = "pico"
BOARDS = {
    "pico": _PICO,
    "pico-w": _with_radio(_PICO, wifi_unit=4),
    "pico2": _PICO_2,
    "pico2-w": _with_radio(_PICO_2, wifi_unit=8),
    "esp32": _ESP32,
    "esp32-s3": _ESP32_S3,
    "esp32-c3": _ESP32_C3,
    "teensy40": _TEENSY_4,
    "pyboard": _PYBOARD,
}
