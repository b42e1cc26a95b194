"""Whether an axis's wiring fits a board. A misfit is a key, and the rest of a sentence about it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, cast

from splinecore import model
from splinecore.shapes import PinName, Settings
from splinelife.axis.boards import BOARDS, DEFAULT_BOARD, BoardModel, Bus
from splinelife.axis.pins import pin_uses

_UNITS_IN_A_PIO_BLOCK = 4


class Misfit(NamedTuple):
    key: str
    problem: str


def _listed(values: Iterable[PinName]) -> str:
    return ", ".join(map(str, values))


def _pin_misfits(settings: Settings, board: BoardModel) -> Iterator[Misfit]:
    spellings: dict[PinName, tuple[PinName, str]] = {}
    for use in pin_uses(settings):
        pin = board.own_name(use.pin)
        spelling, first_key = spellings.setdefault(pin, (use.pin, use.key))
        if pin not in board.pins:
            problem = f"which the {board.title} lacks. Its pins are written like {board.starter.alarm!r}."
        elif pin in board.reserved:
            problem = f"which the {board.title} needs for {board.reserved[pin]}. Choose another."
        elif use.needs.output and pin in board.input_only:
            problem = f"which is only an input on the {board.title}. Choose another."
        elif use.needs.analog and pin not in board.analog:
            problem = f"which has no ADC on the {board.title}. Use one of {_listed(board.analog)}."
        elif spelling != use.pin:
            problem = f"which {first_key} uses too, as {spelling}."
        else:
            continue
        yield Misfit(use.key, f"is pin {use.pin}, {problem}")


def _counter_misfits(settings: Settings, board: BoardModel) -> Iterator[Misfit]:
    position = settings["position"]
    if position["driver"] == "external":
        return
    if not board.counter_units:
        yield Misfit(
            "position.driver",
            f'must be "external": MicroPython has no pulse counter on the {board.title}. '
            "Pass the counts in from your own program, or use a Pico.",
        )
    elif position["unit"] not in board.counter_units:
        yield Misfit("position.unit", f"must be one of {_listed(board.counter_units)} on the {board.title}.")
    for use in pin_uses(settings):
        counted = use.key.startswith("position.") and use.key != "position.pin_home"
        if counted and board.counter_pins and board.own_name(use.pin) not in board.counter_pins:
            yield Misfit(use.key, f"must be one of {_listed(board.counter_pins)} on the {board.title}.")
    if position["driver"] == "quadrature" and board.adjacent_encoder_pins:
        pin_a = board.own_name(position["pin_a"])
        if isinstance(pin_a, int) and board.own_name(position["pin_b"]) != pin_a + 1:
            yield Misfit("position.pin_b", f"must be the GPIO after pin_a on the {board.title}.")


def _bus_misfits(
    name: str, section: Mapping[str, object], kind: str, buses: Mapping[int, Bus], board: BoardModel
) -> Iterator[Misfit]:
    """`kind` is the key that gives the bus's number: "uart" or "spi"."""
    number = cast(int, section[kind])
    if number not in buses:
        yield Misfit(f"{name}.{kind}", f"must be one of {_listed(buses)} on the {board.title}.")
    elif not board.buses_take_any_pin:
        for key, pins in buses[number].items():
            given = cast(PinName | None, section.get(key))
            if given is not None and board.own_name(given) not in pins:
                yield Misfit(
                    f"{name}.{key}",
                    f"must be one of {_listed(pins)} for {kind} = {number} on the {board.title}.",
                )


def _default_pin_misfits(settings: Settings, board: BoardModel) -> Iterator[Misfit]:
    """A UART takes its usual pins if the file names none."""
    modbus = settings["modbus"]
    if not modbus or modbus["uart"] not in board.uarts:
        return
    taken = {board.own_name(use.pin): f"{use.key} uses too" for use in pin_uses(settings)}
    taken |= {pin: f"it needs for {job}" for pin, job in board.reserved.items()}
    for key, given in (("pin_tx", modbus["pin_tx"]), ("pin_rx", modbus["pin_rx"])):
        usual = board.uarts[modbus["uart"]][key][0]
        if given is None and usual in taken:
            yield Misfit(
                f"modbus.{key}",
                f"is not given, so the {board.title} takes pin {usual}, which {taken[usual]}. "
                "Give pin_tx and pin_rx, or another uart.",
            )


def misfits(settings: Settings, board: BoardModel) -> Iterator[Misfit]:
    """All that keeps these settings from working on this board."""
    yield from _pin_misfits(settings, board)
    yield from _counter_misfits(settings, board)
    for name, sensor, _ in model.sensors(settings):
        if "spi" in sensor:
            yield from _bus_misfits(name, sensor, "spi", board.spis, board)
    if settings["modbus"]:
        yield from _bus_misfits("modbus", settings["modbus"], "uart", board.uarts, board)
    yield from _default_pin_misfits(settings, board)


def board_doubts(settings: Settings) -> list[str]:
    """What may go wrong, depending on a board that is not named or on a program that is not ours."""
    if "board" not in settings:
        return [
            f"{misfit.key} {misfit.problem} If the board is another, name it with the key 'board'."
            for misfit in _default_pin_misfits(settings, BOARDS[DEFAULT_BOARD])
        ]
    board = BOARDS[settings["board"]]
    position = settings["position"]
    if board.wifi_unit is None or "unit" not in position:
        return []
    in_its_block = position["unit"] // _UNITS_IN_A_PIO_BLOCK == board.wifi_unit // _UNITS_IN_A_PIO_BLOCK
    fills_its_block = position["driver"] == "quadrature"
    if position["unit"] == board.wifi_unit or (in_its_block and fills_its_block):
        return [
            f"position.unit = {position['unit']} cannot count if the {board.title}'s Wi-Fi starts first. Use 0."
        ]
    return []
