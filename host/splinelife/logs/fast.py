"""Plain rows of data, parsed by polars: a whole block at once, or sifted out from among odd rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from splinelife.logs.cells import SUMMARY_LABEL
from splinelife.logs.clock import clock_seconds
from splinelife.logs.layout import Layout
from splinelife.logs.table import Column, Floats
from splinelife.logs.text import SPACES

_MAX_SIFTED_FIELDS = 100  # a pattern for more would pass the size that polars allows
_SWAP_MARKS = bytes.maketrans(b",.", b".,")


def _single_spaced(block: bytes) -> bytes:
    codes = np.frombuffer(block.replace(b"\r", b"").replace(b"\t", b" "), np.uint8)
    after_gap = np.concatenate(([True], codes[:-1] <= 32))
    return bytes(codes[(codes != 32) | ~after_gap]).replace(b" \n", b"\n")


def _rows_are_even(block: bytes, separator: int, lines: int, fields: int) -> bool:
    codes = np.frombuffer(block, np.uint8)
    ends = codes[np.flatnonzero((codes == separator) | (codes == 10))]
    return len(ends) == lines * fields and bool((ends[fields - 1 :: fields] == 10).all())


def _numeric(layout: Layout, wanted: Sequence[Column]) -> set[int]:
    """Where a plain row has numbers. The first column counts, since a summary's label stands there."""
    first = {0} if layout.columns[0].kind == "number" else set()
    return first | {column.index for column in wanted if column.kind != "clock"}


def parse_block(
    block: bytes, lines: int, layout: Layout, wanted: Sequence[Column], decimal: str
) -> list[Floats] | None:
    """The wanted columns of a block, or None unless every one of its lines is a plain row of data."""
    import polars as pl

    read = {0, *(column.index for column in wanted)}
    if max(read) >= layout.fields:
        return None
    separator = layout.separator.encode()
    if layout.separator == SPACES:
        block = _single_spaced(block)
    if decimal == ",":  # polars' own option would also take the point in 1.234 for a decimal mark
        block, separator = block.translate(_SWAP_MARKS), separator.translate(_SWAP_MARKS)
    numeric = _numeric(layout, wanted)
    whole = len(read) == layout.fields
    try:
        frame = pl.read_csv(
            block,
            has_header=False,
            separator=separator.decode(),
            quote_char='"' if b'"' in block else None,
            schema={str(i): pl.Float64 if i in numeric else pl.String for i in range(layout.fields)},
            columns=None if whole else sorted(read),
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError:
        return None
    if frame.height != lines:
        return None
    # polars refuses a long row only when it reads every column, and fills a short row with nulls.
    surely_even = whole and not frame.to_series(-1).null_count()
    if not (surely_even or _rows_are_even(block, separator[0], lines, layout.fields)):
        return None
    if 0 not in numeric and frame["0"].str.contains(SUMMARY_LABEL).any():
        return None
    series = [frame[str(column.index)] for column in wanted]
    values = [clock_seconds(s) if s.dtype == pl.String else s.to_numpy() for s in series]
    if not any(np.isfinite(v).all() for v in values) and not np.isfinite(values).any(axis=0).all():
        return None  # a blank row, or one of words
    return values


class Sifted(NamedTuple):
    plain: NDArray[np.bool_]  # the lines whose values are good
    odd: list[int]  # the lines to be read singly; the rest are blank
    values: list[Floats]

    @classmethod
    def nothing(cls, lines: int, columns: int) -> "Sifted":
        return cls(np.zeros(lines, bool), list(range(lines)), [np.empty(lines) for _ in range(columns)])


def sift(lines: list[str], layout: Layout, wanted: Sequence[Column], decimal: str) -> Sifted:
    """Parse those of the lines that are plain rows of data."""
    import polars as pl

    if not max(column.index for column in wanted) < layout.fields <= _MAX_SIFTED_FIELDS:
        return Sifted.nothing(len(lines), len(wanted))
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
    row = separator.join(f'{pad}(?:{cell}|"{cell}"){pad}' for cell in cells)
    parts = text.str.split_exact(layout.separator, layout.fields - 1).struct.unnest()
    plain = text.str.contains(f"^{row}$")
    if layout.columns[0].kind != "number":
        plain &= ~parts.to_series(0).str.strip_chars('" ').str.contains(SUMMARY_LABEL)
    values = []
    for column in wanted:
        cell = parts.to_series(column.index).str.strip_chars('" ')
        if column.kind == "clock":
            values.append(clock_seconds(cell))
        else:
            cell = cell.str.replace(",", ".", literal=True) if decimal == "," else cell
            values.append(cell.cast(pl.Float64, strict=False).to_numpy(writable=True))
    idle = (text == "") & plain.shift(-1, fill_value=False)  # a blank line matters only above an odd one
    return Sifted(plain.to_numpy(writable=True), (~plain & ~idle).arg_true().to_list(), values)
