"""Giving a board its axes."""

import time
from collections.abc import Sequence
from typing import cast

from splinelife.axis import Axis, settings_text
from splinelife.axis.several import places_for
from splinelife.client import Board
from splinelife.client.link import OnAxis
from splinelife.commission.requests import ask


def axis_names(board: Board) -> list[str | None]:
    """None stands for an axis without settings. A board of the first release has one axis, and does not name it."""
    hello = cast(dict[str, list[str | None]], ask(board, "hello"))
    return hello.get("axes", [None])


def each_axis(board: Board) -> list[Board]:
    """One Board for each axis, over the same link."""
    return [Board(OnAxis(board._requester, place), board.port) for place in range(len(axis_names(board)))]


def place_axes(board: Board, axes: Sequence[Axis], note: str) -> list[Board]:
    """The board's axis for each file. Those that it lacks are added with their settings; the others are left."""
    places = places_for([axis.name for axis in axes], axis_names(board))
    found = []
    for axis, place in zip(axes, places, strict=True):
        if place is None:
            ask(board, "addaxis", settings=settings_text(axis.settings), note=note, now=int(time.time()))
            place = axis_names(board).index(axis.name)
        found.append(each_axis(board)[place])
    return found
