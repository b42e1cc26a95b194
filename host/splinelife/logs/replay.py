"""The life that an open log used, by the NumPy mirror or by any counter that acts like it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypedDict

from splinecore.shapes import PositionSettings, Settings, Status
from splinecore.totals import Totals
from splinelife.axis import Axis, axis_for_model
from splinelife.catalog import find_part
from splinelife.errors import InputError
from splinelife.logs.columns import FLAGS, spoken
from splinelife.logs.gaps import Cycles, Gap, Gaps, WholeTest, whole_test_offer
from splinelife.logs.log import Chunk, ColumnUsed, Log
from splinelife.logs.motion import Pace
from splinelife.logs.reversals import Reversals
from splinelife.logs.suspects import load_doubts
from splinelife.logs.table import Floats, RowCount
from splinelife.mirror import Mirror
from splinelife.sensors import is_computed, measured, needs_payload


class Counter(Protocol):
    """The life model, part of the way through a log."""

    def add(
        self,
        position_mm: Floats,
        load_n: Floats | None,
        torque_nm: Floats | None,
        *,
        time_s: Floats | None = None,
        side_load_n: Floats | None = None,
        payload: Floats | None = None,
    ) -> None: ...
    def break_travel(self) -> None: ...
    def add_time(self, seconds: float) -> None: ...
    def note_speed(self, m_s: float) -> None: ...
    def totals(self) -> Totals: ...
    def status(self) -> Status: ...
    def warnings(self) -> list[str]: ...


Observer = Callable[[Chunk, Counter], None]


class SkippedJson(TypedDict):
    reason: str
    rows: int
    first_line: int


class ReplayJson(Status):
    """What `replay --json` prints."""

    columns: dict[str, ColumnUsed | None]
    rows: int
    skipped_rows: int
    skipped: list[SkippedJson]
    whole_test: WholeTest | None
    warnings: list[str]


@dataclass(frozen=True)
class Replay:
    status: Status
    totals: Totals
    columns: dict[str, ColumnUsed | None]  # by role
    rows: int
    skipped: list[RowCount]
    warnings: list[str]
    gaps: Sequence[Gap] = ()  # in time; the longest thousand
    whole_test: WholeTest | None = None

    @property
    def skipped_rows(self) -> int:
        return sum(count.rows for count in self.skipped)

    def as_json(self) -> ReplayJson:
        return {
            **self.status,
            "columns": self.columns,
            "rows": self.rows,
            "skipped_rows": self.skipped_rows,
            "skipped": [
                {"reason": each.reason, "rows": each.rows, "first_line": each.first_line}
                for each in self.skipped
            ],
            "whole_test": self.whole_test,
            "warnings": self.warnings,
        }


def sensors_of(axis: Axis) -> list[str]:
    """Those of "load", "side_load", "torque", "payload" and "time" that a log must hold for this axis."""
    roles: list[str] = [*measured(axis.settings)]
    if needs_payload(axis.settings):
        roles.append("payload")
    if is_computed(axis.settings):
        roles.append("time")
    return roles


def _check_fit(log: Log, axis: Axis) -> None:
    for role in sensors_of(axis):
        if not (log.has_time if role == "time" else role in log.columns):
            raise InputError(
                f"{log.source} has no {spoken(role)} column, which the axis needs. Give {FLAGS[role]}."
            )
    if is_computed(axis.settings) and not log.has_position:
        raise InputError(
            f"loads from motion need a position column, and {log.source} is read by its speed. Give --position."
        )
    load = axis.settings["load"]
    if log.adds_side_load and load and load.get("offset_n"):
        raise InputError(
            "the axis has load.offset_n, so --side-load needs a [side_load] table in the axis file."
        )


def axis_for_log(log: Log, model: str, load_factor: float) -> Axis:
    """An axis of a catalogue part that takes the log's loads as those at the nut."""
    if "torque" in log.columns and find_part(model).n_per_nm is None:
        raise InputError(
            f"{log.source} has a torque column, but {model} takes no torque. Give --torque none."
        )
    return axis_for_model(model, load_factor, load="load" in log.columns, torque="torque" in log.columns)


def _settings(log: Log, axis: Axis) -> Settings:
    """The axis as it applies to a log, whose positions have passed through no counter that wraps."""
    position = axis.settings["position"].copy()
    position["counter_bits"] = 32
    if not log.has_position:  # summed from a speed: no dither, no stroke, and no telling where the nut is
        position["absolute"] = False
        position["any_stroke"] = True
        position["deadband_counts"] = 0
    if log.deadband_mm is not None:
        position["deadband_counts"] = _deadband_counts(log, log.deadband_mm, position)
    return {**axis.settings, "position": position}


def _deadband_counts(log: Log, deadband_mm: float, position: PositionSettings) -> int:
    if not log.has_position:
        raise InputError("--deadband-mm needs a position column. Travel from a speed has no reversals.")
    if deadband_mm >= position["stroke_mm"]:
        raise InputError("--deadband-mm is as long as the stroke, so no travel would count. Lower it.")
    return math.ceil(deadband_mm / position["mm_per_count"] - 1e-6)


class _Checks:
    """Watches a log's samples for signs that its travel is not the axis's."""

    def __init__(self, log: Log, position: PositionSettings) -> None:
        self._log = log
        self.reversals = Reversals(position["deadband_counts"] * position["mm_per_count"])
        self.gaps = Gaps()
        self.cycles = Cycles()

    def add(self, chunk: Chunk) -> None:
        if chunk.gap:
            self.reversals.end_run()
            self.gaps.end_run()
        if self._log.has_position:
            self.reversals.add(
                chunk.position_mm if chunk.sampled is None else chunk.position_mm[chunk.sampled]
            )
        if chunk.time_s is not None and self._log.interval_s is None:
            self.gaps.add(chunk.time_s)
        if chunk.cycle is not None:
            self.cycles.add(chunk.cycle)


def replay_log(
    log: Log,
    axis: Axis,
    *,
    new_counter: Callable[[Settings], Counter] = Mirror,
    observe: Observer | None = None,
    chunk_rows: int | None = None,
) -> Replay:
    """Run an open log through an axis's life model.

    `observe(chunk, counter)` is called once each chunk is counted; `counter.status()` and `counter.totals()`
    then give the figures so far. `chunk_rows` makes the chunks no longer than that.
    """
    _check_fit(log, axis)
    settings = _settings(log, axis)
    position = settings["position"]
    counter = new_counter(settings)
    pace = Pace(math.inf if position.get("any_stroke") else position["stroke_mm"])
    checks = _Checks(log, position)
    for chunk in log.chunks(chunk_rows):
        checks.add(chunk)
        if chunk.gap:
            counter.break_travel()
        counter.add(
            chunk.position_mm,
            chunk.load_n,
            chunk.torque_nm,
            time_s=chunk.time_s,
            side_load_n=chunk.side_load_n,
            payload=chunk.payload,
        )
        if chunk.time_s is not None:
            counter.add_time(pace.extend(chunk.time_s, chunk.position_mm, chunk.gap))
            counter.note_speed(pace.top_speed_m_s)
        if observe:
            observe(chunk, counter)
    status = counter.status()
    warnings = log.warnings() + load_doubts(log.columns, settings["mounting"])
    warnings += checks.reversals.warnings(status["distance_km"] * 1e6) + checks.gaps.warnings()
    whole_test = checks.cycles.whole_test(status, checks.reversals.strokes)
    if whole_test and log.cycle_column:
        warnings.append(whole_test_offer(whole_test, log.cycle_column))
    warnings += counter.warnings()
    if not status["distance_km"]:
        warnings.append(
            "the log holds no travel, so it gives no life. Check the position column and its unit."
        )
    gaps = checks.gaps.longest()
    return Replay(status, counter.totals(), log.describe(), log.rows, log.skipped, warnings, gaps, whole_test)
