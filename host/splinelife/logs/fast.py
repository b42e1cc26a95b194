"""Blocks of well-formed rows, parsed by polars. Any doubt sends a block back to be read row by row."""

from collections.abc import Sequence

import numpy as np

from splinelife.logs.cells import SUMMARY_LABEL
from splinelife.logs.clock import clock_seconds
from splinelife.logs.layout import Layout
from splinelife.logs.table import Column, Floats
from splinelife.logs.text import SPACES

_SWAP_MARKS = bytes.maketrans(b",.", b".,")


def _single_spaced(block: bytes) -> bytes:
    codes = np.frombuffer(block.replace(b"\r", b"").replace(b"\t", b" "), np.uint8)
    after_gap = np.concatenate(([True], codes[:-1] <= 32))
    return bytes(codes[(codes != 32) | ~after_gap]).replace(b" \n", b"\n")


def _rows_are_even(block: bytes, separator: int, lines: int, fields: int) -> bool:
    codes = np.frombuffer(block, np.uint8)
    ends = codes[np.flatnonzero((codes == separator) | (codes == 10))]
    return len(ends) == lines * fields and bool((ends[fields - 1 :: fields] == 10).all())


def parse_block(
    block: bytes, lines: int, layout: Layout, wanted: Sequence[Column], decimal: str
) -> list[Floats] | None:
    """The wanted columns of a block, or None unless every one of its lines is a plain row of data."""
    import polars as pl

    first = layout.columns[0]
    read = {column.index: column for column in (first, *wanted)}
    if max(read) >= layout.fields:
        return None
    separator = layout.separator.encode()
    if layout.separator == SPACES:
        block = _single_spaced(block)
    if decimal == ",":  # polars' own option would also take the point in 1.234 for a decimal mark
        block, separator = block.translate(_SWAP_MARKS), separator.translate(_SWAP_MARKS)
    numeric = {column.index for column in wanted if column.kind != "clock"}
    numeric |= {0} if first.kind == "number" else set()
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
