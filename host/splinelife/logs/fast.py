"""Plain rows of data, parsed in bulk: a whole block at once, or sifted out from among odd rows.

polars does this where it runs. Elsewhere NumPy parses the plain blocks, and the others are read row by row.
"""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from splinelife.logs.cells import SUMMARY_LABEL
from splinelife.logs.clock import clock_seconds, series_seconds
from splinelife.logs.layout import Layout
from splinelife.logs.table import Column, Floats, Integers
from splinelife.logs.text import SPACES

_MAX_SIFTED_FIELDS = 100  # a pattern for more would pass the size that polars allows
_SWAP_MARKS = bytes.maketrans(b",.", b".,")
_IMPORTING = threading.Lock()  # the warning filters are shared by all threads


@cache
def polars_runs() -> bool:
    """Whether polars is installed and fits this CPU. It warns before it loads code that the CPU lacks."""
    with _IMPORTING, warnings.catch_warnings():
        warnings.filterwarnings("error", category=RuntimeWarning, module="polars")
        try:
            import polars
        except (ImportError, RuntimeWarning):
            return False
    return bool(polars.__version__)  # empty if its compiled part is missing


def _single_spaced(block: bytes) -> bytes:
    codes = np.frombuffer(block.replace(b"\r", b"").replace(b"\t", b" "), np.uint8)
    after_gap = np.concatenate(([True], codes[:-1] <= 32))
    return bytes(codes[(codes != 32) | ~after_gap]).replace(b" \n", b"\n")


def _numeric(layout: Layout, wanted: Sequence[Column]) -> set[int]:
    """Where a plain row has numbers. The first column counts, since a summary's label stands there."""
    first = {0} if layout.columns[0].kind == "number" else set()
    return first | {column.index for column in wanted if column.kind != "clock"}


def _unit_cells(wanted: Sequence[Column]) -> dict[int, str]:
    """What a plain row has in the columns that give a unit."""
    return {column.unit_index: column.unit for column in wanted if column.unit_index is not None}


class _Block(NamedTuple):
    """Text with decimal points and single separators, and what is wanted of it."""

    text: bytes
    lines: int
    separator: str
    fields: int
    numeric: set[int]
    units: dict[int, str]
    wanted: list[int]

    @property
    def read(self) -> list[int]:
        return sorted({0, *self.wanted, *self.units})

    def rows_are_even(self) -> bool:
        codes = np.frombuffer(self.text, np.uint8)
        ends = codes[np.flatnonzero((codes == ord(self.separator)) | (codes == 10))]
        return len(ends) == self.lines * self.fields and bool(
            (ends[self.fields - 1 :: self.fields] == 10).all()
        )


def _by_polars(block: _Block) -> list[Floats] | None:
    import polars as pl

    whole = len(block.read) == block.fields
    try:
        frame = pl.read_csv(
            block.text,
            has_header=False,
            separator=block.separator,
            quote_char='"' if b'"' in block.text else None,
            schema={str(i): pl.Float64 if i in block.numeric else pl.String for i in range(block.fields)},
            columns=None if whole else block.read,
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError:
        return None
    if frame.height != block.lines:
        return None
    # polars refuses a long row only when it reads every column, and fills a short row with nulls.
    surely_even = whole and not frame.to_series(-1).null_count()
    if not (surely_even or block.rows_are_even()):
        return None
    if 0 not in block.numeric and frame["0"].str.contains(SUMMARY_LABEL).any():
        return None
    if any((frame[str(index)].str.strip_chars() != unit).any() for index, unit in block.units.items()):
        return None
    series = [frame[str(index)] for index in block.wanted]
    return [series_seconds(s) if s.dtype == pl.String else s.to_numpy() for s in series]


def _by_numpy(block: _Block) -> list[Floats] | None:
    if not block.rows_are_even() or not block.text.strip():
        return None
    try:
        rows = np.loadtxt(
            io.StringIO(block.text.decode(errors="replace")),
            dtype=[(str(index), np.float64 if index in block.numeric else object) for index in block.read],
            delimiter=block.separator,
            quotechar='"',
            comments=None,
            usecols=block.read,
            ndmin=1,
        )
    except ValueError:
        return None
    if len(rows) != block.lines:
        return None
    if 0 not in block.numeric and any(map(re.compile(SUMMARY_LABEL).match, rows["0"])):
        return None
    if any(cell.strip() != unit for index, unit in block.units.items() for cell in set(rows[str(index)])):
        return None
    return [
        rows[str(index)].copy() if index in block.numeric else clock_seconds(rows[str(index)].tolist())
        for index in block.wanted
    ]


class Parsed(NamedTuple):
    values: list[Floats]
    rows: Integers  # which of the block's lines they are from


def parse_block(
    text: bytes, lines: int, layout: Layout, wanted: Sequence[Column], decimal: str
) -> Parsed | None:
    """The wanted columns of a block, or None unless every one of its lines is a plain row of data."""
    separator = layout.separator.encode()
    if layout.separator == SPACES:
        text = _single_spaced(text)
    if decimal == ",":  # polars' own option would also take the point in 1.234 for a decimal mark
        text, separator = text.translate(_SWAP_MARKS), separator.translate(_SWAP_MARKS)
    indices = [column.index for column in wanted]
    block = _Block(
        text, lines, separator.decode(), layout.fields, _numeric(layout, wanted), _unit_cells(wanted), indices
    )
    if max(block.read) >= layout.fields:
        return None
    values = _by_polars(block) if polars_runs() else _by_numpy(block)
    if not values:
        return None
    if any(np.isfinite(column).all() for column in values):
        return Parsed(values, np.arange(lines))
    filled = np.isfinite(values).any(axis=0)
    if not filled.all() and all(column.time_index is None for column in wanted):
        return None  # a blank row, or one of words; but a scope's channel may end long before the others
    return Parsed([column[filled] for column in values], np.flatnonzero(filled))


class Sifted(NamedTuple):
    plain: NDArray[np.bool_]  # the lines whose values are good
    odd: list[int]  # the lines to be read singly; the rest are blank
    values: list[Floats]

    @classmethod
    def nothing(cls, lines: int, columns: int) -> "Sifted":
        return cls(np.zeros(lines, bool), list(range(lines)), [np.empty(lines) for _ in range(columns)])


def sift(lines: list[str], layout: Layout, wanted: Sequence[Column], decimal: str) -> Sifted:
    """Parse those of the lines that are plain rows of data."""
    units = _unit_cells(wanted)
    last = max(*units, *(column.index for column in wanted), 0)
    if not (last < layout.fields <= _MAX_SIFTED_FIELDS and polars_runs()):
        return Sifted.nothing(len(lines), len(wanted))
    import polars as pl

    text = pl.Series(lines, dtype=pl.String)
    if layout.separator == SPACES:
        text = text.str.replace_all(r"[ \t]+", " ").str.strip_chars(" ")
    separator = rf"\x{ord(layout.separator):02x}"
    pad = "" if layout.separator == SPACES else " *"
    number = rf"[-+]?[0-9]+(?:[{decimal}][0-9]*)?(?:[eE][-+]?[0-9]{{1,3}})?"
    if layout.separator == decimal:  # such numbers are in quotes, and splitting would tear them apart
        number = r"[-+]?[0-9]+"
    cells = [rf'[^"{separator}]*'] * layout.fields
    for column in wanted:
        cells[column.index] = rf'[0-9][^"{separator}]*'
    for index in _numeric(layout, wanted):
        cells[index] = number
    for index, unit in units.items():
        cells[index] = pl.escape_regex(unit)
    row = separator.join(f'{pad}(?:{cell}|"{cell}"){pad}' for cell in cells)
    parts = text.str.split_exact(layout.separator, layout.fields - 1).struct.unnest()
    plain = text.str.contains(f"^{row}$")
    if layout.columns[0].kind != "number":
        plain &= ~parts.to_series(0).str.strip_chars('" ').str.contains(SUMMARY_LABEL)
    values = []
    for column in wanted:
        cell = parts.to_series(column.index).str.strip_chars('" ')
        if column.kind == "clock":
            values.append(series_seconds(cell))
        else:
            cell = cell.str.replace(",", ".", literal=True) if decimal == "," else cell
            values.append(cell.cast(pl.Float64, strict=False).to_numpy(writable=True))
    idle = (text == "") & plain.shift(-1, fill_value=False)  # a blank line matters only above an odd one
    return Sifted(plain.to_numpy(writable=True), (~plain & ~idle).arg_true().to_list(), values)
