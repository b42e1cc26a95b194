"""LabVIEW's binary files (.tdms), through npTDMS. Every channel of every group is a column."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.cells import Kind
from splinelife.logs.table import Batch, Column, Floats, Tally, listing, make_column

SIGNATURE = b"TDSm"
_KINDS: dict[str, Kind] = {"f": "number", "i": "number", "u": "number", "M": "clock"}


def _column(index: int, channel: Any) -> Column:
    properties = channel.properties
    unit = properties.get("unit_string") or properties.get("NI_UnitDescription") or ""
    timed = str(properties.get("wf_xunit_string", "s")) in ("s", "")
    interval_s = float(properties.get("wf_increment", 0)) if timed else 0
    kind = _KINDS.get(channel.dtype.kind, "text") if len(channel) else "empty"
    return make_column(index, channel.name, str(unit), kind, channel.group_name, interval_s or None)


def _values(channel: Any, start: int, stop: int) -> Floats:
    data: Any = channel[start:stop] if start < len(channel) else np.empty(0)
    if data.dtype.kind == "M":
        data = (data - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return np.concatenate((data.astype(np.float64), np.full(stop - start - len(data), np.nan)))


class TdmsTable:
    def __init__(self, path: StrPath) -> None:
        self.source = os.fspath(path)
        with self._channels() as channels:
            self.columns = [_column(index, channel) for index, channel in enumerate(channels)]
        if not self.columns:
            raise InputError(f"{path} has no channels. Give a TDMS file that holds data.")

    @contextmanager
    def _channels(self) -> Iterator[list[Any]]:
        from nptdms import TdmsFile
        from nptdms.log import log_manager

        log_manager.set_level(logging.ERROR)
        try:
            with open(self.source, "rb") as file, TdmsFile.open(file) as tdms:
                self._cut_short = tdms.file_status.incomplete_final_segment
                yield [channel for group in tdms.groups() for channel in group.channels()]
        except InputError:
            raise
        except Exception as error:  # npTDMS has no error class of its own
            raise InputError(f"{self.source} is a damaged TDMS file ({error}). Export it again.") from None

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        with self._channels() as every:
            channels = [every[column.index] for column in columns]
            rows = max(map(len, channels))
            if min(map(len, channels)) < rows and not (self._cut_short or all(c.interval_s for c in columns)):
                raise InputError(
                    f"{self.source}: the channels {listing(columns)} differ in length, so their samples "
                    "cannot be paired. Choose channels that were recorded together."
                )
            step = max(1, block_bytes // 32)
            for start in range(0, rows, step):
                stop = min(rows, start + step)
                values = [_values(channel, start, stop) for channel in channels]
                yield Batch(values, range(start + 1, stop + 1), False, stop / rows)
            if self._cut_short:
                skipped.add("or more lost where the file is cut short", rows + 1)
