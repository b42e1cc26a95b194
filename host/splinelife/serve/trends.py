"""What the page shows from the record. It is kept for a while, since a page asks again every second."""

import math
import threading
import time
from dataclasses import dataclass

from markupsafe import Markup

from splinelife.errors import OutputError
from splinelife.plant.record import Record
from splinelife.report.trend import read_trend, rise_text
from splinelife.serve.poller import Look

KEEP_S = 10.0
_WIDE, _NARROW = 580, 320  # lettering scales with a picture, so a phone gets one of its own


@dataclass(frozen=True)
class Plots:
    wide: tuple[Markup, ...] = ()
    narrow: tuple[Markup, ...] = ()
    rise: str = ""
    problem: str = ""


def _draw(record: Record, axis_id: int, designed_n: float | None) -> Plots:
    try:
        trend = read_trend(record, axis_id)
    except OutputError as error:
        return Plots(problem=str(error))
    if trend is None:
        return Plots()
    wide, narrow = (tuple(trend.charts(width, designed_n)) for width in (_WIDE, _NARROW))
    return Plots(wide, narrow, rise_text(trend.rise) if trend.rise else "")


class Trends:
    def __init__(self, record: Record | None) -> None:
        self._record = record
        self._kept: dict[int, tuple[float, Plots]] = {}
        self._drawing = threading.Lock()

    def plots(self, look: Look) -> Plots:
        axis_id = look.history_id
        if self._record is None or axis_id is None:
            return Plots()
        designed_n = look.reading.status.get("design_load_n") if look.reading else None
        with self._drawing:
            drawn_s, plots = self._kept.get(axis_id, (-math.inf, Plots()))
            if time.monotonic() - drawn_s >= KEEP_S:
                plots = _draw(self._record, axis_id, designed_n)
                self._kept[axis_id] = time.monotonic(), plots
            return plots
