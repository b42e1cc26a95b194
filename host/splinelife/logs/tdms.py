"""LabVIEW's binary files (.tdms), through npTDMS. Every channel of every group is a column."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.binary import as_floats, check_lengths, kind_of_array, reading, stretches
from splinelife.logs.table import Batch, Column, Floats, Tally, make_column

SIGNATURE = b"TDSm"
_UNSET_START = np.datetime64("1905")  # LabVIEW's time 0, in 1904, stands for none


def _column(index: int, channel: Any) -> Column:
    properties = channel.properties
    unit = properties.get("unit_string") or properties.get("NI_UnitDescription") or ""
    timed = str(properties.get("wf_xunit_string", "s")) in ("s", "")
    interval_s = float(properties.get("wf_increment", 0)) if timed else 0
    kind = kind_of_array(channel.dtype) if len(channel) else "empty"
    column = make_column(index, channel.name, str(unit), kind, channel.group_name, interval_s or None)
    return replace(column, start_s=float(properties.get("wf_start_offset", 0)))


def _started(columns: list[Column], channels: Sequence[Any]) -> list[Column]:
    """The columns with their starts on one clock, if every waveform states when it began."""
    starts = {c.index: channels[c.index].properties.get("wf_start_time") for c in columns if c.interval_s}
    if not starts or not all(isinstance(at, np.datetime64) and at > _UNSET_START for at in starts.values()):
        return columns
    first = min(starts.values())
    late_s = {index: float((at - first) / np.timedelta64(1, "s")) for index, at in starts.items()}
    return [replace(column, start_s=column.start_s + late_s.get(column.index, 0)) for column in columns]


def _values(channel: Any, start: int, stop: int) -> Floats:
    data = as_floats(channel[start:stop] if start < len(channel) else np.empty(0))
    return np.concatenate((data, np.full(stop - start - len(data), np.nan)))


class TdmsTable:
    def __init__(self, path: StrPath, source: str) -> None:
        self.source = source
        self._path = path
        with self._channels() as channels:
            self.columns = _started([_column(index, each) for index, each in enumerate(channels)], channels)
        if not self.columns:
            raise InputError(f"{source} has no channels. Give a TDMS file that holds data.")

    @contextmanager
    def _channels(self) -> Iterator[list[Any]]:
        from nptdms import TdmsFile
        from nptdms.log import log_manager

        log_manager.set_level(logging.ERROR)
        with reading(self.source, "TDMS"), open(self._path, "rb") as file, TdmsFile.open(file) as tdms:
            self._cut_short = tdms.file_status.incomplete_final_segment
            yield [channel for group in tdms.groups() for channel in group.channels()]

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        with self._channels() as every:
            channels = [every[column.index] for column in columns]
            rows = max(map(len, channels))
            if not (self._cut_short or all(column.interval_s for column in columns)):
                check_lengths(self.source, columns, list(map(len, channels)))
            for start, stop in stretches(rows, block_bytes):
                values = [_values(channel, start, stop) for channel in channels]
                yield Batch(values, np.arange(start + 1, stop + 1), False, stop / rows)
            if self._cut_short:
                skipped.add("or more lost where the file is cut short", rows + 1)
