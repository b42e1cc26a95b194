"""Channels that each have their own time, merged into rows with one time and a hole where a channel is silent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from splinelife.errors import InputError
from splinelife.logs.columns import Taken
from splinelife.logs.table import Batch, Column, Floats, Integers, Table, Tally, listing

_TICKS_PER_S = 1e9  # in whole ticks, 3 · 0.1 s and 0.3 s are one time
_MAX_SPAN_S = 9e9
_END = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Timebase:
    """When a channel was sampled: as a column says, or at a stated interval."""

    time: Taken | None
    interval_s: float = 0.0
    start_s: float = 0.0


class _Stream:
    """The channels of one timebase. Each stream reads the file by itself, so none waits in memory for another."""

    def __init__(
        self, source: str, base: Timebase, columns: Sequence[Column], batches: Iterator[Batch], untimed: Tally
    ) -> None:
        self._untimed = untimed
        self._source = source
        self._base = base
        self._columns = columns
        self._batches = batches
        self._rows = 0
        self._last_s = -np.inf
        self._last_tick = -_END
        self.ticks: Integers = np.empty(0, np.int64)
        self.values: list[Floats] = [np.empty(0) for _ in columns]
        self.lines: Integers = np.empty(0, np.int64)
        self.fraction = 0.0
        self.ended = False

    def _times(self, batch: Batch) -> Floats:
        if self._base.time:
            return batch.values[-1] * self._base.time.factor
        self._rows += len(batch.lines)
        numbers = np.arange(self._rows - len(batch.lines), self._rows, dtype=np.float64)
        return self._base.start_s + numbers * self._base.interval_s

    def refill(self, origin_s: float | None) -> float | None:
        """Read on if nothing is waiting. Returns the time from which ticks are counted."""
        while not (len(self.ticks) or self.ended):
            batch = next(self._batches, None)
            if batch is None:
                self.ended = True
                break
            time_s = self._times(batch)
            stamped = np.isfinite(time_s)
            lost = ~stamped & np.isfinite(batch.values[: len(self._columns)]).any(axis=0)
            self._untimed.add_lines("without a valid time", batch.lines[lost])
            if not stamped.any():
                continue
            time_s = time_s[stamped]
            self.lines = batch.lines[stamped]
            self.values = [values[stamped] for values in batch.values[: len(self._columns)]]
            self.fraction = batch.fraction
            origin_s = float(time_s[0]) if origin_s is None else origin_s
            self.ticks = self._ticks(time_s - origin_s)
        return origin_s

    def _ticks(self, time_s: Floats) -> Integers:
        wrong = (np.diff(time_s, prepend=self._last_s) < 0) | (np.abs(time_s) > _MAX_SPAN_S)
        if wrong.any():
            raise InputError(
                f"{self._source}: the time of column {listing(self._columns)} runs backwards or leaps at line "
                f"{self.lines[wrong.argmax()]}, so the channels cannot be joined by time. Split the file there."
            )
        self._last_s = time_s[-1]
        ticks = np.rint(time_s * _TICKS_PER_S).astype(np.int64)
        ticks[0] = max(ticks[0], self._last_tick + 1)
        order = np.arange(len(ticks))
        ticks = np.maximum.accumulate(ticks - order) + order  # samples with one stamp stay a tick apart
        self._last_tick = ticks[-1]
        return ticks

    def pop(self, until: int) -> tuple[Integers, list[Floats], Integers]:
        count = np.searchsorted(self.ticks, until, "right")
        popped = self.ticks[:count], [values[:count] for values in self.values], self.lines[:count]
        self.ticks = self.ticks[count:]
        self.values = [values[count:] for values in self.values]
        self.lines = self.lines[count:]
        return popped


def merged(
    table: Table, channels: Sequence[tuple[Column, Timebase]], skipped: Tally, block_bytes: int
) -> Iterator[Batch]:
    """Batches with the time in seconds, followed by each of the channels."""
    places: dict[Timebase, list[int]] = {}
    for place, (_, base) in enumerate(channels):
        places.setdefault(base, []).append(place)
    streams: list[_Stream] = []
    for base, own in places.items():
        columns = [channels[place][0] for place in own]
        wanted = [*columns, base.time.column] if base.time else columns
        unread = Tally() if streams else skipped  # every stream meets the same odd rows
        streams.append(
            _Stream(table.source, base, columns, table.batches(wanted, unread, block_bytes), skipped)
        )
    origin_s = None
    while True:
        for stream in streams:
            origin_s = stream.refill(origin_s)
        running = [stream for stream in streams if not stream.ended]
        if not running:
            return
        until = min(int(stream.ticks[-1]) for stream in running)
        parts = [stream.pop(until) for stream in streams]
        ticks = np.sort(np.concatenate([part[0] for part in parts]), kind="stable")
        ticks = ticks[np.concatenate(([True], ticks[1:] != ticks[:-1]))]
        values = [np.full(len(ticks), np.nan) for _ in channels]
        lines = np.zeros(len(ticks), np.int64)
        for own, (own_ticks, own_values, own_lines) in reversed(
            list(zip(places.values(), parts, strict=True))
        ):
            rows = np.searchsorted(ticks, own_ticks)
            lines[rows] = own_lines
            for place, samples in zip(own, own_values, strict=True):
                values[place][rows] = samples
        yield Batch([ticks / _TICKS_PER_S, *values], lines, False, min(stream.fraction for stream in running))
