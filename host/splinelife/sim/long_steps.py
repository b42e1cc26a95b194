"""The firmware's kernel for a log whose stroke is not known."""

import numpy as np

from splinecore.shapes import Settings
from splinelife.errors import InputError
from splinelife.mirror import Floats
from splinelife.sim.feed import FirmwareFeed

MAX_STROKES_PER_STEP = 1000
_BLOCK = 1 << 18  # divided samples at a time, which bounds the memory


class LongStepFeed(FirmwareFeed):
    """The kernel takes a step beyond the stroke for a fault, so this feed divides long steps."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._stroke_mm = settings["position"]["stroke_mm"]
        self._last_mm: float | None = None

    def break_travel(self) -> None:
        super().break_travel()
        self._last_mm = None

    def add(
        self,
        position_mm: Floats,
        load_n: Floats | None,
        torque_nm: Floats | None,
        *,
        time_s: Floats | None = None,
        side_load_n: Floats | None = None,
        payload: Floats | None = None,
    ) -> None:
        step_mm = np.diff(position_mm, prepend=position_mm[0] if self._last_mm is None else self._last_mm)
        self._last_mm = position_mm[-1]
        strokes = np.ceil(np.abs(step_mm) / self._stroke_mm)
        if strokes.max() > MAX_STROKES_PER_STEP:
            raise InputError(
                f"a step of {np.abs(step_mm).max():,.0f} mm is too long for the firmware. "
                "Check the position's unit, or leave out --firmware."
            )
        pieces = np.maximum(1, strokes).astype(np.intp)
        blocks = min(len(pieces), pieces.sum(dtype=np.int64) // _BLOCK + 1)
        for rows in np.array_split(np.arange(len(pieces)), blocks):
            row = np.repeat(rows, pieces[rows])  # for each piece, the row whose step it is part of
            pieces_left = np.repeat(np.cumsum(pieces[rows]), pieces[rows]) - np.arange(1, len(row) + 1)
            super().add(
                position_mm[row] - step_mm[row] * pieces_left / pieces[row],
                None if load_n is None else load_n[row],
                None if torque_nm is None else torque_nm[row],
                time_s=None if time_s is None else time_s[row],
                side_load_n=None if side_load_n is None else side_load_n[row],
                payload=None if payload is None else payload[row],
            )
