"""MATLAB files (.mat): version 7.3 through h5py, and those before it through SciPy, which loads them whole.

Every vector is a column, and so is each column of a matrix. A structure is a group.
"""

import math
import os
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.archives import check_size
from splinelife.logs.binary import as_floats, check_lengths, library, reading, stretches
from splinelife.logs.table import Batch, Column, Tally, make_column

SIGNATURE = b"MATLAB "
_HDF5_MARKS = (b"MATLAB 7.3", b"HDF5 schema")
_HEADER_BYTES = 128
_COMPRESSED = 15
_MAX_MATRIX_COLUMNS = 256


class _Vector(NamedTuple):
    path: tuple[str, ...]  # the structures that it lies in, and its name
    matrix: Any  # an array, or a data set that is read as it is sliced
    axis: int  # along which the samples run
    place: int  # on the other axis

    def read(self, start: int, stop: int) -> Any:
        return self.matrix[self.place, start:stop] if self.axis else self.matrix[start:stop, self.place]


def _vectors(path: tuple[str, ...], matrix: Any) -> Iterator[_Vector]:
    if len(matrix.shape) != 2 or matrix.dtype.kind not in "fiub" or max(matrix.shape) < 2:
        return
    axis, width = int(matrix.shape[1] > matrix.shape[0]), min(matrix.shape)
    for place in range(min(width, _MAX_MATRIX_COLUMNS)):
        name = path[-1] if width == 1 else f"{path[-1]} {place + 1}"
        yield _Vector((*path[:-1], name), matrix, axis, place)


def _in_array(path: tuple[str, ...], value: Any) -> Iterator[_Vector]:
    if not isinstance(value, np.ndarray):
        return
    if not (value.dtype.names or value.dtype.kind == "O"):
        yield from _vectors(path, value)
        return
    for number, item in enumerate(value.flat[:_MAX_MATRIX_COLUMNS], 1):
        own = path if value.size == 1 else (*path[:-1], f"{path[-1]} {number}")
        if not value.dtype.names:
            yield from _in_array(own, item)
        for field in value.dtype.names or ():
            yield from _in_array((*own, field), item[field])


def _in_group(path: tuple[str, ...], group: Any) -> Iterator[_Vector]:
    import h5py

    for name in group:
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        if isinstance(item, h5py.Group):
            yield from _in_group((*path, name), item)
        elif item.attrs.get("MATLAB_class") != b"char" and not item.attrs.get("MATLAB_object_decode"):
            yield from _vectors((*path, name), item)


def _unpacked_bytes(path: StrPath) -> int:
    """What the variables of a file before version 7.3 unpack to. Each says so in its first bytes."""
    total = 0
    with open(path, "rb") as file:
        tag = struct.Struct("<II" if file.read(_HEADER_BYTES).endswith(b"IM") else ">II")
        while len(head := file.read(tag.size)) == tag.size:
            kind, size = tag.unpack(head)
            end = file.tell() + size
            if kind == _COMPRESSED:
                size = tag.unpack(zlib.decompressobj().decompress(file.read(min(size, 1024)), tag.size))[1]
            total += size
            file.seek(end)
    return total


class MatTable:
    def __init__(self, source: str, vectors: Sequence[_Vector]) -> None:
        if not vectors:
            raise InputError(
                f"{source} holds no vectors of numbers. A table or a timeseries is stored in a form that only "
                "MATLAB reads: save its columns as vectors, or export it as CSV."
            )
        self.source = source
        self._vectors = vectors
        self.columns = [
            make_column(index, vector.path[-1], "", "number", ".".join(vector.path[:-1]))
            for index, vector in enumerate(vectors)
        ]

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        vectors = [self._vectors[column.index] for column in columns]
        lengths = [vector.matrix.shape[vector.axis] for vector in vectors]
        check_lengths(self.source, columns, lengths)
        with reading(self.source, "MATLAB"):
            for start, stop in stretches(lengths[0], block_bytes):
                values = [as_floats(vector.read(start, stop)) for vector in vectors]
                yield Batch(values, np.arange(start + 1, stop + 1), False, stop / lengths[0])


def open_mat(path: StrPath, source: str) -> MatTable:
    with reading(source, "MATLAB"), open(path, "rb") as file:
        header = file.read(_HEADER_BYTES)
        if any(mark in header for mark in _HDF5_MARKS):
            h5py = library("h5py", "matlab", source, "a MATLAB file of version 7.3")
            vectors = list(_in_group((), h5py.File(os.fspath(path), "r")))
            check_size(
                path, source, 8 * max((math.prod(vector.matrix.shape) for vector in vectors), default=0)
            )
            return MatTable(source, vectors)
        from scipy.io import loadmat

        check_size(path, source, _unpacked_bytes(path))
        file.seek(0)
        variables = {name: value for name, value in loadmat(file).items() if not name.startswith("__")}
        return MatTable(source, [v for name, value in variables.items() for v in _in_array((name,), value)])
