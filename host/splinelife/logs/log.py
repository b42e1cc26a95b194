"""An open log: its chosen columns, and its samples as a stream of chunks."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TypedDict

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.ahead import ahead
from splinelife.logs.candidates import QUANTITIES, cycle_counter
from splinelife.logs.channels import Timebase, merged
from splinelife.logs.columns import FLAGS, ROLES, SENSORS, Chooser, Taken, recognizer, spoken
from splinelife.logs.formats import open_table
from splinelife.logs.options import AUTOMATIC, LogOptions
from splinelife.logs.samples import Chunk as Chunk
from splinelife.logs.samples import Plan, Samples
from splinelife.logs.table import Batch, RowCount, Table, Tally, fold, listing
from splinelife.wording.figures import figure

BLOCK_BYTES = 1 << 22
MAX_CHUNK_ROWS = 1 << 20


class ColumnUsed(TypedDict):
    name: str
    number: int  # from 1
    unit: str


def holds_totals(table: Table) -> bool:
    """Whether this is the totals file of `splinelife log`."""
    return {"distance km", "life used"} <= {fold(column.name) for column in table.columns}


class Log:
    """An open log. Each iteration reads the file from the top, and counts its rows anew.

    `columns` maps each of the roles in `columns.ROLES` that is read to the column taken for it.
    """

    def __init__(self, table: Table, options: LogOptions, sensors: Collection[str] | None) -> None:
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
        self.deadband_mm = options.deadband_mm
        self.block_bytes = BLOCK_BYTES
        self._table = table
        self.notes = chooser.notes
        self._timebases = self._own_timebases(chooser)
        self.interval_s = None if self._timebases else self._interval(options)
        if not self.has_time and (not self.has_position or "time" in (sensors or ())):
            need = "Loads from motion need" if self.has_position else "A speed needs"
            raise chooser.missing("time", ["time"], f"{need} one: name it with --time, or state --rate-hz.")
        if not self.columns:
            raise InputError(f"nothing is to be read from {self.source}. Name a column with --time.")
        # An axis with one radial sensor takes the two loads as their vector sum.
        self.adds_side_load = "side_load" in self.columns and "side_load" not in (sensors or ())
        self._read = self.columns | self._counters()
        self.cycle_column = self._read["cycle"].column if "cycle" in self._read else None
        self._start_anew()

    def _counters(self) -> dict[str, Taken]:
        """The columns that say what the log leaves out: a raw capture's gaps, and a rig's count of cycles."""
        names = {fold(column.name): column for column in self._table.columns}
        found = {"gap": names.get("gap") if "sample" in names else None}
        cycle = cycle_counter(self._table.columns)
        if cycle and {cycle.group} == {taken.column.group for taken in self.columns.values()}:
            found["cycle"] = cycle
        if self._timebases:
            return {}
        return {role: Taken(column, "", 1.0) for role, column in found.items() if column}

    def _own_timebases(self, chooser: Chooser) -> dict[str, Timebase]:
        """Each channel's timebase, unless they all have the same."""
        if chooser.own_times:
            return {role: Timebase(chooser.own_times[role]) for role in self.columns if role != "time"}
        channels = {role: taken.column for role, taken in self.columns.items() if role != "time"}
        stated = {
            role: Timebase(None, column.interval_s, column.start_s)
            for role, column in channels.items()
            if column.interval_s
        }
        if len(set(stated.values())) < 2:
            return {}
        if len(stated) < len(channels) or chooser.options.rate_hz:
            raise InputError(
                f"{self.source}: the channels {listing(list(channels.values()))} were sampled at different "
                "rates or times. Choose channels that each state theirs, and leave out --rate-hz."
            )
        self.columns.pop("time", None)
        return stated

    def _interval(self, options: LogOptions) -> float | None:
        if options.rate_hz:
            return 1 / options.rate_hz
        if "time" in self.columns:
            return None
        return next(filter(None, (taken.column.interval_s for taken in self.columns.values())), None)

    def _start_anew(self) -> None:
        factors = {role: taken.factor for role, taken in self._read.items()}
        if self._timebases:
            factors = {"time": 1.0} | {role: factors[role] for role in self._timebases}
        clock = "time" in self.columns and self.columns["time"].column.kind == "clock"
        self._samples = Samples(Plan(factors, self.interval_s, self.speed_mm_s, clock, bool(self._timebases)))
        self._unread = Tally()  # rows that the table could not read

    @property
    def has_position(self) -> bool:
        """False if positions are summed from a speed, so that only their steps mean anything."""
        return "position" in self.columns

    @property
    def has_time(self) -> bool:
        return "time" in self.columns or self.interval_s is not None or bool(self._timebases)

    @property
    def rows(self) -> int:
        """The rows counted so far."""
        return self._samples.rows

    def describe(self) -> dict[str, ColumnUsed | None]:
        """The name, the number and the unit of the column taken for each role."""
        described = {
            role: ColumnUsed(name=taken.column.name, number=taken.column.index + 1, unit=taken.unit)
            for role, taken in self.columns.items()
        }
        return {role: described.get(role) for role in ROLES if role in QUANTITIES or role in described}

    def summary(self) -> list[tuple[str, str]]:
        """How the log is read, as pairs of a label and a few words."""
        pairs = []
        for role, taken in self.columns.items():
            name = "/".join(filter(None, (taken.column.group, taken.column.name)))
            name = f" '{name}'" if name else ""
            pairs.append(
                (spoken(role).capitalize(), f"column {taken.column.index + 1}{name}, {taken.reading}")
            )
        if self.interval_s:
            pairs.append(("Time", f"a row every {figure(self.interval_s, 's')}"))
        if self.speed_mm_s:
            pairs.append(("Speed", f"{figure(self.speed_mm_s, 'mm/s')}, as stated"))
        if self._samples.joined:
            pairs.append(("Channels", "joined by time" if self.has_time else "interpolated from row to row"))
        if self.deadband_mm is not None:
            pairs.append(("Deadband", f"{self.deadband_mm:g} mm"))
        return pairs

    @property
    def skipped(self) -> list[RowCount]:
        """The rows left out so far, by reason."""
        counts = self._unread.counts() + self._samples.skipped.counts()
        return sorted(counts, key=lambda count: count.first_line)

    @property
    def skipped_lines(self) -> list[int]:
        """The lines of the rows left out, or of the first thousand or two."""
        return sorted(self._unread.lines + self._samples.skipped.lines)

    def warnings(self) -> list[str]:
        """What the user should know of the columns, and of the rows read so far."""
        warnings = self.notes + [f"skipped {count}." for count in self.skipped]
        warnings += [f"found {count}." for count in self._samples.flaws.counts()]
        if steps := self._samples.timeline.steps_back:
            warnings.append(f"time runs backwards at {steps:,} of the steps, which count as taking no time.")
        return warnings

    def _batches(self) -> Iterator[Batch]:
        if self._timebases:
            channels = [(self.columns[role].column, base) for role, base in self._timebases.items()]
            return merged(self._table, channels, self._unread, self.block_bytes)
        wanted = [taken.column for taken in self._read.values()]
        return self._table.batches(wanted, self._unread, self.block_bytes)

    def __iter__(self) -> Iterator[Chunk]:
        return self.chunks()

    def chunks(self, max_rows: int | None = None) -> Iterator[Chunk]:
        """The log from the top, in chunks of at most this many rows."""
        self._start_anew()
        for chunk in self._samples.chunks(ahead(self._batches()), max_rows or MAX_CHUNK_ROWS):
            if self.adds_side_load and chunk.load_n is not None and chunk.side_load_n is not None:
                chunk = replace(chunk, load_n=np.hypot(chunk.load_n, chunk.side_load_n), side_load_n=None)
            yield chunk
        self._check_result()

    def _check_result(self) -> None:
        if not self.rows:
            why = "".join(f" It has {count}." for count in self.skipped)
            raise InputError(f"{self.source} has no usable rows.{why} Check the columns that were chosen.")
        for role in (*SENSORS, "payload"):
            unread = self._samples.flaws.by_reason.get(f"without a valid {spoken(role)}")
            if unread and unread.rows == self.rows:
                where = " while there is a position" if self._samples.joined else ""
                raise InputError(
                    f"{self.source}: the {spoken(role)} column {self.columns[role].column.label} holds no "
                    f"numbers{where}. Name another with {FLAGS[role]}, or give {FLAGS[role]} none."
                )
        if not self.has_position and self._samples.timeline.steps_back * 2 >= self.rows:
            raise InputError(f"{self.source}: time runs backwards. Sort the rows with the oldest first.")


def open_log(
    path: StrPath, options: LogOptions = AUTOMATIC, *, sensors: Collection[str] | None = None
) -> Log:
    """Open a log and choose its columns.

    `sensors` names those of "load", "side_load", "torque", "payload" and "time" that must be read.
    By default, whichever of load and torque the log has are.
    """
    table = open_table(path, recognizer(options), decimal=options.decimal, sheet=options.sheet)
    return Log(table, options, sensors)
