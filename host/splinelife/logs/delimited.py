"""Tables of separated text, streamed: plain rows are parsed in bulk, and odd ones are read singly."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from splinelife.errors import InputError
from splinelife.logs.ahead import with_results
from splinelife.logs.body import MISSHAPEN, OTHER_TABLE, Body
from splinelife.logs.cells import number, readings, split_unit
from splinelife.logs.clock import clock_seconds
from splinelife.logs.fast import Parsed, Sifted, parse_block, sift
from splinelife.logs.layout import Layout
from splinelife.logs.table import Batch, Column, Tally
from splinelife.logs.text import Record, Source, blocks, count_byte, records, row_at, split_lines
from splinelife.logs.units import same_unit

SMALL_BYTES = 1 << 15
WORTH_POLARS_BYTES = 1 << 18  # a smaller file is read sooner than polars is loaded
MAX_MISSHAPEN_SHARE = 0.05
_MARK_NAMES = {".": "point", ",": "comma"}
_EVIDENCE_ROWS = 200
_SWITCH = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}


class _Block(NamedTuple):
    text: bytes
    line: int  # its first
    lines: int
    fraction: float  # of the file, read so far
    bulk: bool  # the file has proved long enough for a bulk parser


class DelimitedTable:
    body = Body

    def __init__(self, source: str, text: Source, layout: Layout, decimal: str | None) -> None:
        self.source = source
        self.layout = layout
        self.columns = layout.columns
        self._text = text
        self._stated_decimal = decimal

    def _blocks(self, size: int) -> Iterator[_Block]:
        """The text below the header."""
        line = 1
        bytes_read = 0
        for block, fraction in blocks(self._text.pieces(size), self.source):
            lines = count_byte(block, b"\n")
            header = min(lines, self.layout.data_line - line)
            if header > 0:
                block = block.split(b"\n", header)[-1]
                line, lines = line + header, lines - header
            if lines:
                bytes_read += len(block)
                yield _Block(block, line, lines, fraction, bytes_read > WORTH_POLARS_BYTES)
            line += lines

    def records(self) -> Iterator[Record]:
        """Every row below the header."""
        for block, line, *_ in self._blocks(SMALL_BYTES):
            yield from records(block, self.layout.separator, line)

    def decimal_mark(self, wanted: Sequence[Column]) -> str:
        """The decimal mark, from the first numbers that can be read in only one way."""
        if self._stated_decimal:
            return self._stated_decimal
        separator = self.layout.separator
        ours = {column.index for column in wanted}
        numeric = ours | {column.index for column in self.columns if column.kind == "number"}
        votes: dict[bool, Counter[str]] = {True: Counter(), False: Counter()}
        doubt = None
        if separator == "," and not any(b'"' in block for block, *_ in islice(self._blocks(1 << 20), 1)):
            return "."
        for block, first_line, *_ in self._blocks(SMALL_BYTES):
            if b"." not in block and (b'"' if separator == "," else b",") not in block:
                continue
            for line, cells in records(block, separator, first_line):
                for index in numeric.intersection(range(len(cells))):
                    point, comma = readings(cells[index])
                    if (point is None) != (comma is None):
                        votes[index in ours]["," if point is None else "."] += 1
                    elif point != comma and index in ours and (separator != "," or "," in cells[index]):
                        doubt = (
                            doubt or f"'{cells[index]}' on line {line} may be {point:.10g} or {comma:.10g}"
                        )
                if votes[True].total() >= _EVIDENCE_ROWS or votes[False].total() >= 100 * _EVIDENCE_ROWS:
                    return (votes[True] or votes[False]).most_common(1)[0][0]
        if cast := votes[True] or votes[False]:
            return cast.most_common(1)[0][0]
        if doubt:
            raise InputError(f"{self.source}: {doubt}. Give --decimal point or --decimal comma.")
        return "."

    def value(self, record: Record, column: Column, decimal: str) -> float:
        """The number in a cell, or NaN. A number in another unit or with the other mark is an error."""
        cell = record.cells[column.index] if column.index < len(record.cells) else ""
        if column.unit_index is not None and (unit := "".join(record.cells[column.unit_index :][:1])):
            cell = cell if same_unit(unit, column.unit) else f"{cell} {unit}"
        value = _SWITCH.get(cell.lower()) if column.kind == "text" else None
        value = number(cell, decimal) if value is None else value
        if value is not None or not cell:
            return math.nan if value is None else value
        digits, unit = split_unit(cell)
        where = f"{self.source}: '{cell[:40]}' on line {record.line}"
        if unit and not same_unit(unit, column.unit):
            raise InputError(f"{where} is not in the unit of column {column.label}. Use one unit a column.")
        value = number(digits, decimal)
        if value is None and readings(digits) != (None, None):
            raise InputError(
                f"{where} does not fit the decimal {_MARK_NAMES[decimal]} that the file is read with. "
                "Use one decimal mark throughout, and check --decimal."
            )
        return math.nan if value is None else value

    def _read_flawed(
        self, block: _Block, body: Body, wanted: Sequence[Column], decimal: str
    ) -> Iterator[Batch]:
        """Read singly the odd rows of a block, and the rows whose meaning depends on them."""
        lines = split_lines(block.text)
        if block.bulk:
            keep, odd, values = sift(lines, self.layout, wanted, decimal)
        else:
            keep, odd, values = Sifted.nothing(len(lines), len(wanted))
        odd.append(len(lines))
        singles: dict[int, Record] = {}
        restarts = set()
        at = 0
        while (at := odd[bisect_left(odd, at)] if body.settled and body.started else at) < len(lines):
            cells, taken = row_at(lines, at, self.layout.separator)
            keep[at : at + taken] = False
            if body.is_data(record := Record(block.line + at, cells)):
                singles[at] = record
                if body.restart:
                    restarts.add(at)
                    body.restart = False
            at += taken
        keep[list(singles)] = True
        for column, array in zip(wanted, values, strict=True):
            if column.kind == "clock":
                array[list(singles)] = clock_seconds(
                    ["".join(row.cells[column.index :][:1]) for row in singles.values()]
                )
            else:
                array[list(singles)] = [self.value(row, column, decimal) for row in singles.values()]
        for start, stop in pairwise(sorted({0, len(lines), *restarts})):
            if len(rows := start + np.flatnonzero(keep[start:stop])):
                yield Batch(
                    [array[rows] for array in values], block.line + rows, start in restarts, block.fraction
                )

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        decimal = self.decimal_mark([column for column in columns if column.kind != "clock"])
        if self.layout.above:
            skipped.add(OTHER_TABLE, self.layout.above[0], len(self.layout.above))
        body = self.body(self.source, self.layout, columns, skipped)
        rows = 0

        def parse(block: _Block) -> Parsed | None:
            return parse_block(block.text, block.lines, self.layout, columns, decimal) if block.bulk else None

        for block, parsed in with_results(parse, self._blocks(block_bytes)):
            rows += block.lines
            if parsed and body.settled:
                body.started = True
                if len(parsed.rows):
                    yield Batch(parsed.values, block.line + parsed.rows, False, block.fraction)
            else:
                yield from self._read_flawed(block, body, columns, decimal)
        misshapen = skipped.by_reason.get(MISSHAPEN)
        if misshapen and misshapen.rows > max(3, MAX_MISSHAPEN_SHARE * rows):
            raise InputError(
                f"{self.source} has {misshapen}. Give every row the header's columns, "
                "and put numbers that hold the separator in quotes."
            )
