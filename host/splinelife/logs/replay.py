"""The life that a recorded log used, by the NumPy mirror or through the firmware's kernel."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np

from splinecore.totals import Totals
from splinelife.axis import Axis, axis_for_model
from splinelife.catalog import find_part
from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.log import Chunk, Log, open_log
from splinelife.logs.motion import Pace
from splinelife.logs.options import AUTOMATIC, LogOptions
from splinelife.logs.table import Floats, RowCount
from splinelife.mirror import Mirror
from splinelife.sensors import measured

MAX_STROKES_PER_STEP = 1000


class Counter(Protocol):
    """The life model, part of the way through a log."""

    def add(self, position_mm: Floats, load_n: Floats | None, torque_nm: Floats | None) -> None: ...
    def break_travel(self) -> None: ...
    def add_time(self, seconds: float) -> None: ...
    def note_speed(self, m_s: float) -> None: ...
    def totals(self) -> Totals: ...
    def status(self) -> dict[str, Any]: ...
    def warnings(self) -> list[str]: ...


Observer = Callable[[Chunk, Counter], None]


@dataclass(frozen=True)
class Replay:
    status: dict[str, Any]
    totals: Totals
    columns: dict[str, dict[str, Any] | None]  # as Log.describe gives them
    rows: int
    skipped: list[RowCount]
    warnings: list[str]

    @property
    def skipped_rows(self) -> int:
        return sum(count.rows for count in self.skipped)

    def as_json(self) -> dict[str, Any]:
        return self.status | {
            "columns": self.columns,
            "rows": self.rows,
            "skipped_rows": self.skipped_rows,
            "skipped": [asdict(count) for count in self.skipped],
            "warnings": self.warnings,
        }


def sensors_of(axis: Axis) -> list[str]:
    """Those of "load" and "torque" that a log must hold for this axis."""
    return measured(axis.settings)


def axis_for_log(log: Log, model: str, load_factor: float) -> Axis:
    """An axis of a catalogue part that takes the log's loads as those at the nut."""
    if "torque" in log.columns and find_part(model).n_per_nm is None:
        raise InputError(
            f"{log.source} has a torque column, but {model} takes no torque. Give --torque none."
        )
    return axis_for_model(model, load_factor, load="load" in log.columns, torque="torque" in log.columns)


def _settings(log: Log, axis: Axis) -> dict[str, Any]:
    """The axis as it applies to a log, whose positions have passed through no counter that wraps."""
    position = axis.settings["position"] | {"counter_bits": 32}
    if not log.has_position:  # summed from a speed: no dither, no stroke, and no telling where the nut is
        position |= {"absolute": False, "any_stroke": True, "deadband_counts": 0}
    return axis.settings | {"position": position}


class _ShortSteps:
    """The kernel takes a step beyond the stroke for a fault. With no stroke known, long steps are divided."""

    def __init__(self, stroke_mm: float) -> None:
        self._stroke_mm = stroke_mm
        self._last_mm: float | None = None

    def divide(self, chunk: Chunk) -> Iterator[tuple[Floats, Floats | None, Floats | None]]:
        position_mm = chunk.position_mm
        start_mm = position_mm[0] if chunk.gap or self._last_mm is None else self._last_mm
        self._last_mm = position_mm[-1]
        step_mm = np.diff(position_mm, prepend=start_mm)
        strokes = np.maximum(1, np.ceil(np.abs(step_mm) / self._stroke_mm)).astype(np.int64)
        if strokes.max() > MAX_STROKES_PER_STEP:
            raise InputError(
                f"a step of {np.abs(step_mm).max():,.0f} mm is too long for the firmware. "
                "Check the position's unit, or leave out --firmware."
            )
        for rows in np.array_split(np.arange(len(strokes)), min(len(strokes), strokes.sum() // 2**18 + 1)):
            each = np.repeat(rows, strokes[rows])
            to_go = np.repeat(np.cumsum(strokes[rows]), strokes[rows]) - np.arange(1, len(each) + 1)
            load_n, torque_nm = (v if v is None else v[each] for v in (chunk.load_n, chunk.torque_nm))
            yield position_mm[each] - step_mm[each] * to_go / strokes[each], load_n, torque_nm


def _counter(settings: dict[str, Any], firmware: bool) -> Counter:
    if not firmware:
        return Mirror(settings)
    from splinelife.sim.feed import FirmwareFeed

    return FirmwareFeed(settings)


def replay_log(
    log: Log,
    axis: Axis,
    *,
    firmware: bool = False,
    observe: Observer | None = None,
    chunk_rows: int | None = None,
) -> Replay:
    """As `replay`, for a log that is open already."""
    if lacking := [name for name in sensors_of(axis) if name not in log.columns]:
        raise InputError(
            f"{log.source} has no {lacking[0]} column, which the axis needs. Give --{lacking[0]}."
        )
    settings = _settings(log, axis)
    stroke_mm, any_stroke = settings["position"]["stroke_mm"], settings["position"].get("any_stroke")
    counter = _counter(settings, firmware)
    short_steps = _ShortSteps(stroke_mm) if firmware and any_stroke else None
    pace = Pace(math.inf if any_stroke else stroke_mm)
    for chunk in log.chunks(chunk_rows):
        if chunk.gap:
            counter.break_travel()
        whole = [(chunk.position_mm, chunk.load_n, chunk.torque_nm)]
        for samples in short_steps.divide(chunk) if short_steps else whole:
            counter.add(*samples)
        if chunk.time_s is not None:
            counter.add_time(pace.extend(chunk.time_s, chunk.position_mm, chunk.gap))
            counter.note_speed(pace.top_speed_m_s)
        if observe:
            observe(chunk, counter)
    status = counter.status()
    warnings = log.warnings() + counter.warnings()
    if not status["distance_km"]:
        warnings.append(
            "the log holds no travel, so it gives no life. Check the position column and its unit."
        )
    return Replay(status, counter.totals(), log.describe(), log.rows, log.skipped, warnings)


def replay(
    path: StrPath,
    axis: Axis,
    options: LogOptions = AUTOMATIC,
    *,
    firmware: bool = False,
    observe: Observer | None = None,
    chunk_rows: int | None = None,
) -> Replay:
    """Run a log through an axis's life model.

    `observe(chunk, counter)` is called once each chunk is counted; `counter.status()` and `counter.totals()`
    then give the figures so far. `chunk_rows` makes the chunks no longer than that.
    """
    log = open_log(path, options, sensors=sensors_of(axis))
    return replay_log(log, axis, firmware=firmware, observe=observe, chunk_rows=chunk_rows)
