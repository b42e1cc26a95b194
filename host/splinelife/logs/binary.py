"""What the readers of binary formats share."""

import importlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from splinelife.errors import InputError
from splinelife.logs.cells import Kind
from splinelife.logs.table import Column, Floats, listing

_KINDS: dict[str, Kind] = {"f": "number", "i": "number", "u": "number", "b": "number", "M": "clock"}
_BYTES_A_ROW = 32


def library(name: str, extra: str, source: str, what: str) -> ModuleType:
    """A reader that is too heavy to install for everyone."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{source} is {what}, which needs {name.partition('.')[0]}. "
            f'Install it with: pip install "splinelife[{extra}]"'
        ) from None


@contextmanager
def reading(source: str, format_name: str) -> Iterator[None]:
    """The libraries have no error class that covers a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{source} is a damaged {format_name} file ({error}). Export it again.") from None


def kind_of_array(dtype: np.dtype[Any]) -> Kind:
    return _KINDS.get(dtype.kind, "text")


def as_floats(data: NDArray[Any]) -> Floats:
    """Numbers as they are, times as seconds, and NaN for anything else."""
    if data.dtype.kind == "M":
        data = data - np.datetime64(0, "s")
    if data.dtype.kind == "m":
        data = data / np.timedelta64(1, "s")
    if data.ndim != 1 or data.dtype.kind not in _KINDS:
        return np.full(len(data), np.nan)
    return data.astype(np.float64)


def rows_at_a_time(block_bytes: int) -> int:
    return max(1, block_bytes // _BYTES_A_ROW)


def stretches(rows: int, block_bytes: int) -> Iterator[tuple[int, int]]:
    """The start and the stop of each batch."""
    step = rows_at_a_time(block_bytes)
    return ((start, min(rows, start + step)) for start in range(0, rows, step))


def check_lengths(source: str, columns: Sequence[Column], lengths: Sequence[int]) -> None:
    if len(set(lengths)) > 1:
        raise InputError(
            f"{source}: the channels {listing(columns)} differ in length and have no times of their own, so "
            "their samples cannot be paired. Choose channels that were recorded together."
        )
