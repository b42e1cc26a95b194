"""ASAM MDF files (.mf4, .mdf), through asammdf. Each channel group has its own time."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.archives import check_size
from splinelife.logs.binary import as_floats, check_lengths, library, reading, stretches
from splinelife.logs.table import Batch, Column, Floats, Tally, make_column

SIGNATURE = b"MDF     "
UNFINISHED_SIGNATURE = b"UnFinMF "


def _values(file: Any, group: int, channel: int, start: int, stop: int) -> Floats:
    samples, invalid = file.get(
        group=group,
        index=channel,
        samples_only=True,
        ignore_invalidation_bits=True,  # or the invalid samples would be dropped, and the rows shift
        record_offset=start,
        record_count=stop - start,
    )
    values = as_floats(samples)
    return values if invalid is None else np.where(invalid, np.nan, values)


class MdfTable:
    def __init__(self, path: StrPath, source: str) -> None:
        self.source = source
        self.columns: list[Column] = []
        self._path = path
        self._places: list[tuple[int, int]] = []  # for each column: its group, and its number there
        with self._opened() as file:
            self._rows = [group.channel_group.cycles_nr for group in file.groups]
            check_size(path, source, 8 * max(self._rows, default=0))
            for number in np.flatnonzero(self._rows).tolist():
                self._add_group(file, number)
        if not self.columns:
            raise InputError(f"{source} has no channels. Give an MDF file that holds data.")

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        asammdf = library("asammdf", "mdf", self.source, "an MDF file")
        logging.getLogger("asammdf").setLevel(logging.CRITICAL + 1)
        with reading(self.source, "MDF"), open(self._path, "rb") as stream, asammdf.MDF(stream) as file:
            yield file

    def _add_group(self, file: Any, group: int) -> None:
        master = file.masters_db.get(group)
        time_index = None if master is None else len(self.columns) + master
        label = f"group {group + 1}" if len(file.groups) > 1 else ""
        for number, channel in enumerate(file.groups[group].channels):
            unit = file.get_channel_unit(group=group, index=number) or ("s" if number == master else "")
            column = make_column(len(self.columns), channel.name, unit, "number", label)
            self.columns.append(replace(column, time_index=time_index))
            self._places.append((group, number))

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        places = [self._places[column.index] for column in columns]
        lengths = [self._rows[group] for group, _ in places]
        check_lengths(self.source, columns, lengths)
        with self._opened() as file:
            for start, stop in stretches(lengths[0], block_bytes):
                values = [_values(file, group, channel, start, stop) for group, channel in places]
                yield Batch(values, np.arange(start + 1, stop + 1), False, stop / lengths[0])
