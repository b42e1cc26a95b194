"""A log as a stream of chunks in s, mm, N and N·m."""

from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import TypedDict

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.columns import ROLES, Chooser, recognizer
from splinelife.logs.formats import open_table
from splinelife.logs.motion import Odometer, Timeline
from splinelife.logs.options import AUTOMATIC, LogOptions
from splinelife.logs.table import Batch, Column, Floats, RowCount, Table, Tally, fold, listing

BLOCK_BYTES = 1 << 22
MAX_CHUNK_ROWS = 1 << 20
MAX_VALUE = 1e15  # instruments write 9.9e37 and the like for a reading out of range


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples. Positions are finite and time never runs back; a NaN load is no reading."""

    time_s: Floats | None
    position_mm: Floats
    load_n: Floats | None
    torque_nm: Floats | None
    gap: bool  # the step into the first sample is not travel
    fraction: float  # of the file, read so far


class ColumnUsed(TypedDict):
    name: str
    number: int  # from 1
    unit: str


def _ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
    """The same batches, each parsed while the caller works on the one before."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, batches, None)
        while batch := coming.result():
            coming = pool.submit(next, batches, None)
            yield batch


def _scaled(values: Floats, factor: float) -> tuple[Floats, bool]:
    """Values in our unit with NaN for each that is no reading, and whether all are readings."""
    whole = bool(values.min() > -MAX_VALUE and values.max() < MAX_VALUE)
    if not whole:
        values = np.where(np.abs(values) < MAX_VALUE, values, np.nan)
    return (values if factor == 1 else values * factor), whole


def holds_totals(table: Table) -> bool:
    """Whether this is the totals file of `splinelife log`."""
    return {"distance km", "life used"} <= {fold(column.name) for column in table.columns}


class Log:
    """An open log. Each iteration reads the file from the top, and counts its rows anew.

    `columns` maps "time", "position", "speed", "load" and "torque" to the column taken for each.
    """

    def __init__(self, table: Table, options: LogOptions, sensors: Collection[str] | None) -> None:
        names = {fold(column.name): column for column in table.columns}
        if holds_totals(table):
            raise InputError(
                f"{table.source} holds running totals from 'splinelife log', not loads. "
                "Give it to 'splinelife report', or replay a raw capture."
            )
        chooser = Chooser(table, options)
        chooser.choose(sensors)
        self.source = table.source
        self.columns = {role: chooser.taken[role] for role in ROLES if role in chooser.taken}
        self.speed_mm_s = options.speed_mm_s
        self.block_bytes = BLOCK_BYTES
        self._table = table
        self._notes = chooser.notes
        self._gap: Column | None = names.get("gap") if "sample" in names else None
        self.interval_s = self._interval(options)
        self._timeline = Timeline(self.interval_s, clock=False)
        self._reset_counts()
        if not (self.has_position or self.has_time):
            raise chooser.missing(
                "time", ["time"], "A speed needs one: name it with --time, or state --rate-hz."
            )
        if not self.columns:
            raise InputError(f"nothing is to be read from {self.source}. Name a column with --time.")

    def _reset_counts(self) -> None:
        self.rows = 0
        self._skipped = Tally()  # rows that lack a value which travel needs
        self._unread = Tally()  # rows that the table could not read
        self._flaws = Tally()  # rows that are used all the same

    def _interval(self, options: LogOptions) -> float | None:
        columns = [taken.column for taken in self.columns.values() if taken.column.interval_s]
        intervals = [column.interval_s for column in columns if column.interval_s]
        if intervals and not 0 < max(intervals) <= min(intervals) * 1.001:
            raise InputError(
                f"{self.source}: the channels {listing(columns)} were sampled at different rates. "
                "Choose channels that were recorded together, or resample them."
            )
        if options.rate_hz:
            return 1 / options.rate_hz
        return intervals[0] if intervals and "time" not in self.columns else None

    @property
    def has_position(self) -> bool:
        """False if positions are summed from a speed, so that only their steps mean anything."""
        return "position" in self.columns

    @property
    def has_time(self) -> bool:
        return "time" in self.columns or self.interval_s is not None

    def describe(self) -> dict[str, ColumnUsed | None]:
        """The name, the number and the unit of the column taken for each role."""
        described = {
            role: ColumnUsed(name=taken.column.name, number=taken.column.index + 1, unit=taken.unit)
            for role, taken in self.columns.items()
        }
        return {role: described.get(role) for role in ROLES}

    @property
    def skipped(self) -> list[RowCount]:
        """The rows left out so far, by reason."""
        return sorted(self._unread.counts() + self._skipped.counts(), key=lambda count: count.first_line)

    def warnings(self) -> list[str]:
        """What the user should know of the columns, and of the rows read so far."""
        warnings = self._notes + [f"skipped {count}." for count in self.skipped]
        warnings += [f"found {count}." for count in self._flaws.counts()]
        if steps := self._timeline.steps_back:
            warnings.append(f"time runs backwards at {steps:,} of the steps, which count as taking no time.")
        return warnings

    def _clean(self, batch: Batch) -> tuple[dict[str, Floats], list[int]]:
        """A batch's usable rows by role, and the rows whose step is not travel."""
        values = {}
        flawed = []
        for (role, taken), raw in zip(self.columns.items(), batch.values, strict=False):
            values[role], whole = _scaled(raw, taken.factor)
            if not whole:
                flawed.append(role)
        gaps = np.flatnonzero(batch.values[-1] > 0) if self._gap else np.empty(0, np.intp)
        if len(gaps):
            self._flaws.add("after a gap in the recording", batch.lines[gaps[0]], len(gaps))
        keep = np.ones(len(batch.lines) if flawed else 0, bool)
        essential = ("position",) if self.has_position else ("time", "speed")
        for role in sorted(flawed, key=lambda role: role not in essential):
            bad = np.flatnonzero(np.isnan(values[role]) & keep)
            if len(bad):
                tally = self._skipped if role in essential else self._flaws
                tally.add(f"without a valid {role}", batch.lines[bad[0]], len(bad))
                keep[bad] = role not in essential
        lines = batch.lines
        if not keep.all():
            values = {role: array[keep] for role, array in values.items()}
            gaps = np.searchsorted(np.flatnonzero(keep), gaps)
            lines = list(compress(lines, keep))
        runs = [0] if batch.restart else []
        if "time" in values and len(lines):
            runs = sorted({*runs, *self._timeline.restarts(values["time"])})
        if runs:
            line = lines[runs[0]] if lines else batch.lines[0]
            self._flaws.add("at the start of a new run, with no travel counted into it", line, len(runs))
        return values, runs + gaps.tolist()

    def __iter__(self) -> Iterator[Chunk]:
        return self.chunks()

    def chunks(self, max_rows: int | None = None) -> Iterator[Chunk]:
        """The log from the top, in chunks of at most this many rows."""
        self._reset_counts()
        clock = "time" in self.columns and self.columns["time"].column.kind == "clock"
        self._timeline = Timeline(self.interval_s, clock)
        odometer = Odometer()
        wanted = [taken.column for taken in self.columns.values()]
        if self._gap:
            wanted.append(self._gap)
        gap = False
        for batch in _ahead(self._table.batches(wanted, self._unread, self.block_bytes)):
            values, gaps = self._clean(batch)
            rows = len(next(iter(values.values())))
            starts = set(gaps)
            for start, stop in pairwise(sorted({*range(0, rows, max_rows or MAX_CHUNK_ROWS), rows} | starts)):
                part = {role: array[start:stop] for role, array in values.items()}
                gap = (gap or start in starts) and self.rows > 0
                time_s = self._timeline.extend(part.get("time"), stop - start, gap)
                position_mm = part.get("position")
                if position_mm is None:
                    assert time_s is not None
                    position_mm = odometer.extend(time_s, part.get("speed", self.speed_mm_s or 0.0))
                self.rows += stop - start
                yield Chunk(time_s, position_mm, part.get("load"), part.get("torque"), gap, batch.fraction)
                gap = False
            gap = gap or rows in starts
        self._check_result()

    def _check_result(self) -> None:
        if not self.rows:
            why = "".join(f" It has {count}." for count in self.skipped)
            raise InputError(f"{self.source} has no usable rows.{why} Check the columns that were chosen.")
        for role in ("load", "torque"):
            unread = self._flaws.by_reason.get(f"without a valid {role}")
            if unread and unread.rows == self.rows:
                raise InputError(
                    f"{self.source}: the {role} column {self.columns[role].column.label} holds no numbers. "
                    f"Name another with --{role}, or give --{role} none."
                )
        if not self.has_position and self._timeline.steps_back * 2 >= self.rows:
            raise InputError(f"{self.source}: time runs backwards. Sort the rows with the oldest first.")


def open_log(
    path: StrPath, options: LogOptions = AUTOMATIC, *, sensors: Collection[str] | None = None
) -> Log:
    """Open a log and choose its columns.

    `sensors` names those of "load" and "torque" that must be read. By default, whichever the log has are.
    """
    table = open_table(path, recognizer(options), decimal=options.decimal, sheet=options.sheet)
    return Log(table, options, sensors)
