"""Rows that lack a value: bridged where a channel is only slower than the rows, and held where it failed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from splinelife.logs.table import Flags, Floats, Integers

PROBE_ROWS = 1 << 16
_USUAL_SPACINGS = 4
_LEAST_REACH = 8
_MOST_REACH = 1 << 20


@dataclass(frozen=True)
class Rows:
    """Consecutive rows of one run, by role."""

    values: dict[str, Floats]
    lines: Integers
    sampled: Flags | None = None  # the rows whose position was read, if some are filled in

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, which: slice | Flags | Integers) -> "Rows":
        values = {role: array[which] for role, array in self.values.items()}
        return Rows(values, self.lines[which], None if self.sampled is None else self.sampled[which])


def chained(first: Rows | None, second: Rows) -> Rows:
    if first is None:
        return second
    values = {role: np.concatenate((first.values[role], array)) for role, array in second.values.items()}
    sampled = [np.ones(len(rows), bool) if rows.sampled is None else rows.sampled for rows in (first, second)]
    return Rows(values, np.concatenate((first.lines, second.lines)), np.concatenate(sampled))


def valid(rows: Rows, roles: Collection[str]) -> list[Flags]:
    return [~np.isnan(rows.values[role]) for role in roles]


def reaches(probe: Mapping[str, Floats], own_times: bool) -> dict[str, int]:
    """For each channel, the most rows between two samples that are joined. Empty if they share their rows."""
    present = {role: ~np.isnan(values) for role, values in probe.items()}
    used = np.any(list(present.values()), axis=0)
    spacings = {role: np.diff(np.flatnonzero(flags[used])) for role, flags in present.items()}
    if not (own_times or any(map(_is_slower, spacings.values()))):
        return {}
    return {
        role: max(_LEAST_REACH, _USUAL_SPACINGS * int(np.sort(rows)[len(rows) * 9 // 10]))
        if len(rows)
        else _MOST_REACH
        for role, rows in spacings.items()
    }


def _is_slower(spacings: Integers) -> bool:
    """Whether holes are a channel's habit, and no accident."""
    holes = np.count_nonzero(spacings > 1)
    return bool(2 * holes > len(spacings) and spacings.sum() - len(spacings) >= 2)


class Bridge:
    """Fills each channel's holes from its samples on either side, by time if there is one."""

    def __init__(self, reach: Mapping[str, int]) -> None:
        self._reach = reach
        self._margin = max(reach.values()) + 1
        self._kept: Rows | None = None
        self._given = 0  # of the kept rows, those that have been given out
        self._at_start = True  # the kept rows begin the run

    def add(self, rows: Rows) -> Rows:
        """The rows that nothing further on can change."""
        window = chained(self._kept, rows[np.any(valid(rows, self._reach), axis=0)])
        ready = max(self._given, len(window) - self._margin)
        filled = self._filled(window, at_end=False)[self._given : ready]
        dropped = max(0, ready - self._margin)
        self._kept = window[dropped:]
        self._given = ready - dropped
        self._at_start = self._at_start and not dropped
        return filled

    def end_run(self) -> Rows | None:
        rest = self._filled(self._kept, at_end=True)[self._given :] if self._kept else None
        self._kept = None
        self._given = 0
        self._at_start = True
        return rest

    def _filled(self, rows: Rows, at_end: bool) -> Rows:
        values = dict(rows.values)
        for role in self._reach:
            values[role] = self._channel(role, rows, at_end)
        sampled = valid(rows, ["position"])[0] if "position" in values else None
        return Rows(values, rows.lines, sampled)

    def _channel(self, role: str, rows: Rows, at_end: bool) -> Floats:
        values, reach = rows.values[role], self._reach[role]
        missing = np.isnan(values)
        known, holes = np.flatnonzero(~missing), np.flatnonzero(missing)
        if not len(known) or not len(holes):
            return values
        filled = values.copy()
        if self._at_start and known[0] <= reach:
            filled[: known[0]] = values[known[0]]
        if at_end and len(values) - known[-1] <= reach:
            filled[known[-1] :] = values[known[-1]]
        holes = holes[(holes > known[0]) & (holes < known[-1])]
        place = np.searchsorted(known, holes)
        before, after = known[place - 1], known[place]
        share = (holes - before) / (after - before)
        if role == "payload":  # it keeps its last state
            share[:] = 0
        elif (time_s := rows.values.get("time")) is not None:
            span_s = time_s[after] - time_s[before]
            np.divide(time_s[holes] - time_s[before], span_s, out=share, where=span_s > 0)
        between = values[before] + (values[after] - values[before]) * share
        filled[holes] = np.where(after - before <= reach, between, np.nan)
        return filled


class Hold:
    """A row that says nothing of travel stays where the last one was, so that its load still counts for the peak."""

    def __init__(self, essential: Sequence[str], sensors: Sequence[str]) -> None:
        self._essential = essential
        self._sensors = sensors
        self._last: Rows | None = None
        self._early: Rows | None = None  # the highest loads of a run that has had no usable row yet

    def end_run(self) -> None:
        self._last = None

    def add(self, rows: Rows, usable: Flags | None) -> Rows:
        """`usable` marks the rows that have what travel needs. None stands for all."""
        if usable is not None or self._early:
            rows = self._held(rows, np.ones(len(rows), bool) if usable is None else usable)
        if len(rows):
            self._last = rows[-1:]
        return rows

    def _held(self, rows: Rows, usable: Flags) -> Rows:
        loaded = np.any([usable, *valid(rows, self._sensors)], axis=0)
        sampled = usable if rows.sampled is None else usable & rows.sampled
        rows = chained(self._early, Rows(rows.values, rows.lines, sampled)[loaded])
        usable = np.concatenate((np.zeros(len(self._early or ()), bool), usable[loaded]))
        self._early = None
        if not (self._last or usable.any()):
            if len(rows):
                peaks = [np.nan_to_num(np.abs(rows.values[role])).argmax() for role in self._sensors]
                self._early = rows[np.unique(peaks)]
            return rows[:0]
        first = self._last or rows[usable][:1]
        source = np.maximum.accumulate(np.where(usable, np.arange(1, len(rows) + 1), 0))
        values = dict(rows.values)
        for role in {"time", *self._essential} & set(values):
            values[role] = np.concatenate((first.values[role], values[role]))[source]
        return Rows(values, rows.lines, rows.sampled)
