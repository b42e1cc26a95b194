"""Giving a board its axes."""

import time
from collections.abc import Sequence

from splinelife.axis import Axis, settings_text
from splinelife.axis.several import places_for
from splinelife.client import Board
from splinelife.commission.requests import ask


def place_axes(board: Board, axes: Sequence[Axis], note: str) -> list[Board]:
    """The board's axis for each file. Those that it lacks are added with their settings; the others are left."""
    places = places_for([axis.name for axis in axes], board.axes())
    found = []
    for axis, place in zip(axes, places, strict=True):
        if place is None:
            ask(board, "addaxis", settings=settings_text(axis.settings), note=note, now=int(time.time()))
            place = board.axes().index(axis.name)
        found.append(board.each_axis()[place])
    return found
