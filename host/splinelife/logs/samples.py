"""One reading of a log: a table's batches turned into samples in s, mm, N and N·m, run by run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from splinelife.logs.columns import SENSORS, spoken
from splinelife.logs.holes import PROBE_ROWS, Bridge, Hold, Rows, reaches, valid
from splinelife.logs.motion import Odometer, Timeline
from splinelife.logs.table import Batch, Flags, Floats, Integers, Tally

MAX_VALUE = 1e15  # instruments write 9.9e37 and the like for a reading out of range
MAX_TIME = 1e19  # but a clock may count nanoseconds since 1970
_NEW_RUN = "at the start of a new run, with no travel counted into it"


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples. Positions are finite and time never runs back; a NaN load is no reading."""

    time_s: Floats | None
    position_mm: Floats
    load_n: Floats | None
    torque_nm: Floats | None
    gap: bool  # the step into the first sample is not travel
    fraction: float  # of the file, read so far
    side_load_n: Floats | None = None
    payload: Floats | None = None  # 1 while it is carried, else 0
    cycle: Floats | None = None  # the rig's own count
    lines: Integers | None = None  # where in the file each sample stands
    sampled: Flags | None = None  # the samples whose position was read, if some are filled in


@dataclass(frozen=True)
class Plan:
    """What the batches hold, and what stands in for what they lack."""

    factors: Mapping[str, float]  # for each array of a batch: its role, and its factor to our unit
    interval_s: float | None
    speed_mm_s: float | None
    clock: bool  # the time is a time of day
    own_times: bool  # the rows were merged from channels with their own times


def _scaled(values: Floats, factor: float, limit: float) -> tuple[Floats, bool]:
    """Values in our unit with NaN for each that is no reading, and whether all are readings."""
    whole = bool(values.min() > -limit and values.max() < limit)
    if not whole:
        values = np.where(np.abs(values) < limit, values, np.nan)
    return (values if factor == 1 else values * factor), whole


class Samples:
    def __init__(self, plan: Plan) -> None:
        self.rows = 0
        self.skipped = Tally()  # rows that lack a value which travel needs
        self.flaws = Tally()  # rows that are used all the same
        self.timeline = Timeline(plan.interval_s, plan.clock)
        self._plan = plan
        self._essential = ["position"] if "position" in plan.factors else ["time", "speed"]
        self._essential = [role for role in self._essential if role in plan.factors]
        self._sensors = [role for role in SENSORS if role in plan.factors]
        self._bridge: Bridge | None = None
        self._hold = Hold(self._essential, self._sensors)
        self._odometer = Odometer()
        self._payload = 0.0
        self._gap = False

    @property
    def joined(self) -> bool:
        """Whether the channels were sampled at different times."""
        return self._bridge is not None

    def _probe(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        """The same batches, once their first rows have shown whether a channel is slower than the others."""
        head: list[Batch] = []
        rows = 0
        while rows < PROBE_ROWS and (batch := next(batches, None)):
            head.append(batch)
            rows += len(batch.lines)
        probe = {
            role: np.concatenate([np.empty(0), *(batch.values[at] for batch in head)])[:PROBE_ROWS]
            for at, role in enumerate(self._plan.factors)
            if role not in ("time", "gap", "cycle")
        }
        marks_gaps = "gap" in self._plan.factors  # a raw capture, where a hole is a reading that failed
        if probe and not marks_gaps and (reach := reaches(probe, self._plan.own_times)):
            self._bridge = Bridge(reach)
        return chain(head, batches)

    def chunks(self, batches: Iterator[Batch], max_rows: int) -> Iterator[Chunk]:
        for batch in self._probe(batches):
            rows, whole = self._in_units(batch)
            starts = self._run_starts(rows, batch.restart)
            for start, stop in pairwise(sorted({0, *starts, len(rows)})):
                if start in starts:
                    yield from self._end_run(batch.fraction, max_rows)
                part = self._timed(rows[start:stop], start in starts)
                if self._bridge:
                    part = self._bridge.add(part)
                yield from self._cut(part, whole and not self._bridge, batch.fraction, max_rows)
        yield from self._end_run(1.0, max_rows)

    def _in_units(self, batch: Batch) -> tuple[Rows, bool]:
        values = {}
        whole = True
        for (role, factor), raw in zip(self._plan.factors.items(), batch.values, strict=True):
            values[role], readable = _scaled(raw, factor, MAX_TIME if role == "time" else MAX_VALUE)
            whole = whole and readable
        rows = Rows(values, batch.lines)
        if whole or "time" not in values:
            return rows, whole
        values["untimed"] = np.isnan(values["time"]).astype(np.float64)
        if not self._bridge and "position" in values:  # a row that is skipped must not disturb the time
            values["time"] = np.where(np.isnan(values["position"]), np.nan, values["time"])
        return rows, whole

    def _run_starts(self, rows: Rows, after_header: bool) -> set[int]:
        """The rows whose step is not travel."""
        time_s = rows.values.get("time")
        runs = set() if time_s is None else set(self.timeline.restarts(time_s))
        if after_header and (time_s is None or not self.timeline.continues_at(time_s[0])):
            runs.add(0)
        self.flaws.add_lines(_NEW_RUN, rows.lines[sorted(runs)])
        if "gap" in rows.values:
            gaps = np.flatnonzero(rows.values["gap"] > 0)
            self.flaws.add_lines("after a gap in the recording", rows.lines[gaps])
            runs.update(gaps.tolist())
        return runs

    def _timed(self, rows: Rows, new_run: bool) -> Rows:
        """The rows with a time that has no holes. Without a position, those that had none are left out."""
        values = dict(rows.values)
        untimed = values.pop("untimed", None)
        if (time_s := self.timeline.extend(values.get("time"), len(rows), new_run)) is not None:
            values["time"] = time_s
        timed = Rows(values, rows.lines)
        if untimed is None:
            return timed
        if "time" in self._essential:
            self.skipped.add_lines("without a valid time", rows.lines[untimed > 0])
            return timed[untimed == 0]
        placed = valid(rows, ["position"])[0]
        self.flaws.add_lines("without a valid time", rows.lines[(untimed > 0) & placed])
        return timed

    def _end_run(self, fraction: float, max_rows: int) -> Iterator[Chunk]:
        if self._bridge and (rest := self._bridge.end_run()):
            yield from self._cut(rest, False, fraction, max_rows)
        self._hold.end_run()
        self._gap = self.rows > 0

    def _usable(self, rows: Rows) -> Flags:
        """Count what the rows lack, and mark those that have what travel needs."""
        usable = np.ones(len(rows), bool)
        for role in self._essential:
            lacking = np.isnan(rows.values[role]) & usable
            self.skipped.add_lines(f"without a valid {role}", rows.lines[lacking])
            usable &= ~lacking
        for role in (*SENSORS, "payload"):
            if role in rows.values:
                lacking = np.isnan(rows.values[role]) & usable
                self.flaws.add_lines(f"without a valid {spoken(role)}", rows.lines[lacking])
        return usable

    def _carried(self, rows: Rows) -> Floats:
        """The payload as 0 or 1. A row without one keeps the state before it."""
        signal = rows.values["payload"]
        known = ~np.isnan(signal)
        odd = known & (signal != 0) & (signal != 1)
        self.flaws.add_lines("whose payload is neither 0 nor 1, which is taken as on", rows.lines[odd])
        source = np.maximum.accumulate(np.where(known, np.arange(1, len(rows) + 1), 0))
        carried: Floats = np.concatenate(([self._payload], signal != 0))[source]
        self._payload = carried[-1]
        return carried

    def _cut(self, rows: Rows, whole: bool, fraction: float, max_rows: int) -> Iterator[Chunk]:
        usable = None if whole else self._usable(rows)
        if usable is not None and usable.all():
            usable = None
        held = self._hold.add(rows, usable)
        uncounted = len(held) - (len(rows) if usable is None else int(np.count_nonzero(usable)))
        self.rows -= uncounted
        for start in range(0, len(held), max_rows):
            part = held[start : start + max_rows]
            self.rows += len(part)
            yield self._chunk(part, fraction)
            self._gap = False

    def _chunk(self, rows: Rows, fraction: float) -> Chunk:
        values = rows.values
        position_mm = values.get("position")
        if position_mm is None:
            position_mm = self._odometer.extend(
                values["time"], values.get("speed", self._plan.speed_mm_s or 0.0)
            )
        return Chunk(
            values.get("time"),
            position_mm,
            values.get("load"),
            values.get("torque"),
            self._gap,
            fraction,
            side_load_n=values.get("side_load"),
            payload=self._carried(rows) if "payload" in values else None,
            cycle=values.get("cycle"),
            lines=rows.lines,
            sampled=rows.sampled,
        )
