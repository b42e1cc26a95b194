"""Parquet files, through PyArrow, a batch of rows at a time."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from splinelife.files import StrPath
from splinelife.logs.archives import check_size
from splinelife.logs.binary import as_floats, library, reading, rows_at_a_time
from splinelife.logs.cells import Kind, kind_of
from splinelife.logs.clock import clock_seconds
from splinelife.logs.table import Batch, Column, Floats, Tally, make_column

SIGNATURE = b"PAR1"


def _column(index: int, field: Any, first: object) -> Column:
    from pyarrow import types

    metadata = field.metadata or {}
    unit = (metadata.get(b"unit") or metadata.get(b"units") or b"").decode(errors="replace")
    kind: Kind = "text"
    if types.is_timestamp(field.type) or (isinstance(first, str) and kind_of(first) == "clock"):
        kind = "clock"
    elif types.is_duration(field.type):
        kind, unit = "number", "s"
    elif any(
        test(field.type) for test in (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean)
    ):
        kind = "number"
    return make_column(index, field.name, unit, kind)


def _values(column: Column, array: Any) -> Floats:
    from pyarrow import types

    if column.kind == "clock" and not types.is_timestamp(array.type):
        return clock_seconds([cell or "" for cell in array.to_pylist()])
    if column.kind == "number" and not types.is_duration(array.type):
        array = array.cast("float64", safe=False)
    return as_floats(array.to_numpy(zero_copy_only=False))


class ParquetTable:
    def __init__(self, path: StrPath, source: str) -> None:
        self.source = source
        self._path = os.fspath(path)
        self._open = library("pyarrow.parquet", "parquet", source, "a Parquet file").ParquetFile
        with reading(source, "Parquet"), self._open(self._path) as file:
            self._rows = file.metadata.num_rows
            check_size(path, source, 8 * self._rows)
            schema = file.schema_arrow
            self._names = schema.names
            texts = [field.name for field in schema if "string" in str(field.type)]
            batch = next(file.iter_batches(1, columns=texts), None) if texts else None
            first = batch.to_pylist()[0] if batch else {}
            self.columns = [
                _column(index, field, first.get(field.name)) for index, field in enumerate(schema)
            ]

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        names = [self._names[column.index] for column in columns]
        done = 0
        with reading(self.source, "Parquet"), self._open(self._path, pre_buffer=False) as file:
            for batch in file.iter_batches(rows_at_a_time(block_bytes), columns=names):
                values = [_values(column, batch[name]) for column, name in zip(columns, names, strict=True)]
                lines = np.arange(done + 1, done + len(batch) + 1)
                done += len(batch)
                yield Batch(values, lines, False, done / self._rows)
