"""The report on a recorded load log."""

import os

from splinelife.axis import Axis
from splinelife.logs import Chunk, Log
from splinelife.logs.replay import Counter, Observer, replay_log
from splinelife.report import life, plots
from splinelife.report.page import Report
from splinelife.report.profile import Profile

_BYTES_A_ROW = 30
_POINTS = 150
_MAX_CHUNK_ROWS = 1 << 16
# A log has no board to acknowledge, and no grease.
_ADVICE = {
    "life_warning": "The log alone takes the part past the warning level.",
    "life_exceeded": "The log alone uses up the rated life.",
    "overload": "A load in the log passed the overload limit.",
    "sensor_fault": "The log ends without a valid reading.",
    "position_fault": "A step was longer than the stroke. Check the position's unit and the stroke.",
}


def load_log_report(path: str, log: Log, axis: Axis, progress: Observer | None = None) -> Report:
    profile = Profile(axis.settings)
    moments = [plots.Moment(0, 0, 0)]
    stride = max(1, os.path.getsize(path) // (_BYTES_A_ROW * _POINTS))
    next_row = 0

    def observe(chunk: Chunk, counter: Counter) -> None:
        nonlocal next_row
        if log.has_position:
            profile.add(chunk)
        if log.rows >= next_row:
            next_row = log.rows + stride
            now = counter.status()
            moments.append(plots.Moment(now["powered_h"], now["distance_km"], now["life_used"]))
        if progress:
            progress(chunk, counter)

    result = replay_log(log, axis, observe=observe, chunk_rows=min(stride, _MAX_CHUNK_ROWS))
    status = result.status.copy()
    status["recent_remaining_km"] = None  # a log has one duty
    status["recent_remaining_h"] = None
    status["alarms"] = [name for name in status["alarms"] if name in _ADVICE]
    moments.append(plots.Moment(status["powered_h"], status["distance_km"], status["life_used"]))
    rows = f"{result.rows:,} rows read, {result.skipped_rows:,} skipped"
    return Report(
        "load_log",
        os.path.basename(path),
        f"{axis.part.model} · load log of {result.rows:,} rows",
        life.duty_verdict(status, _ADVICE),
        life.figures(status),
        [*axis.warnings, *result.warnings],
        [
            plots.life_over_time(
                moments, status, axis.settings, "The log is taken as the start of a new part's life."
            ),
            profile.section(),
            plots.spectrum(result.totals),
        ],
        [("Source", f"{log.source}: {rows}"), *log.summary(), *life.inputs(axis.settings, board=False)],
        [
            *life.ASSUMPTIONS,
            "The log stands for the whole duty. Pauses that it leaves out lengthen the life in hours.",
        ],
    )
