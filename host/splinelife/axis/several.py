"""Several axis files for one board."""

import itertools
from collections.abc import Sequence

from splinecore import sharing
from splinelife.axis import Axis, load_axis
from splinelife.axis.boards import BOARDS, DEFAULT_BOARD
from splinelife.axis.pins import pin_uses
from splinelife.errors import InputError
from splinelife.files import StrPath


def _usual_pin_clash(axis: Axis, other: Axis) -> str | None:
    """A UART takes its usual pins if the file names none."""
    bus = axis.settings["modbus"]
    board = BOARDS[axis.settings.get("board", DEFAULT_BOARD)]
    if not bus or bus["uart"] not in board.uarts:
        return None
    taken = {board.own_name(use.pin) for use in pin_uses(other.settings)}
    for key, given in (("pin_tx", bus["pin_tx"]), ("pin_rx", bus["pin_rx"])):
        usual = board.uarts[bus["uart"]][key][0]
        if given is None and usual in taken:
            return (
                f"'{axis.name}' gives no modbus.{key}, so it takes pin {usual}, which '{other.name}' uses too"
            )
    return None


def load_axes(paths: Sequence[StrPath]) -> list[Axis]:
    """Raises InputError unless they are valid, and fit on one board together."""
    if len(paths) > sharing.MAX_AXES:
        raise InputError(f"a board carries at most {sharing.MAX_AXES} axes, not {len(paths)}.")
    axes = [load_axis(path) for path in paths]
    for (_, earlier), (path, later) in itertools.combinations(zip(paths, axes, strict=True), 2):
        clash = sharing.clash(later.settings, earlier.settings)
        clash = clash or _usual_pin_clash(later, earlier) or _usual_pin_clash(earlier, later)
        if clash:
            raise InputError(f"{path}: {clash}.")
    return axes


def places_for(names: Sequence[str], on_board: Sequence[str | None]) -> list[int | None]:
    """Which of a board's axes takes each file, from 0; None for a new axis.

    A file goes to the axis of its name, or else to one without settings. So no axis's history passes to another
    machine. Only a single file for a board with a single axis may rename it.
    """
    if len(names) == 1 and len(on_board) == 1:
        return [0]
    blank = iter([place for place, name in enumerate(on_board) if name is None])
    places = [on_board.index(name) if name in on_board else next(blank, None) for name in names]
    if len(on_board) + places.count(None) > sharing.MAX_AXES:
        known = ", ".join(f"'{name}'" for name in on_board if name)
        raise InputError(
            f"a board carries at most {sharing.MAX_AXES} axes, and this one has {known} already."
        )
    return places
