"""The rows below a header, one by one: which are data, and which are remarks, summaries or another table."""

import re
from collections.abc import Sequence

from splinelife.errors import InputError
from splinelife.logs.cells import SUMMARY_LABEL, kind_of
from splinelife.logs.layout import Layout, is_units_row, row_key
from splinelife.logs.table import Column, Tally
from splinelife.logs.text import Record

TEXT = "with text in place of data"
OTHER_TABLE = "in another table"
OVERRUN = "saying 'overrun', where the logger lost samples"
MISSHAPEN = "with too few or too many cells"

# Another table of the same width and more rows than this could as well be more of the log.
MAX_LOOKALIKE_ROWS = 100


class Body:
    """Follows the rows of one reading of a table."""

    def __init__(self, source: str, layout: Layout, wanted: Sequence[Column], skipped: Tally) -> None:
        self.source = source
        self.layout = layout
        self.wanted = [column.index for column in wanted]
        self.skipped = skipped
        self.least_fields = max(layout.least_fields, max(self.wanted) + 1)
        self.restart = False
        self.started = False
        self._heading: Record | None = None  # words that may turn out to head another table
        self._other: Record | None = None  # the heading of the other table that we are in
        self._lookalikes = 0
        self._blank_line = -1
        self._expect_units = False

    @property
    def settled(self) -> bool:
        """Whether well-formed rows that come next are sure to be data."""
        return not (self._heading or self._other or self._expect_units or self.restart)

    def is_data(self, record: Record) -> bool:
        line, cells = record
        if not any(cells):
            self._blank_line = line
            return False
        if cells == ["EOF"]:  # TwinCAT Scope's last line
            return False
        if cells == ["overrun"]:  # LinuxCNC's halsampler
            self.skipped.add(OVERRUN, line)
            return False
        plain = self.settled and kind_of(cells[0]) == "number"
        if not plain and (self._is_header(record) or not self._is_ours(record)):
            return False
        if not any(cells[index] for index in self.wanted if index < len(cells)):
            return False
        columns = self.layout.columns
        spills = any(cells[len(columns) :]) and not (
            columns[-1].name and columns[-1].kind in ("text", "empty")
        )
        if len(cells) < self.least_fields or spills:
            self.skipped.add(MISSHAPEN, line)
            return False
        self.started = True
        return True

    def _is_header(self, record: Record) -> bool:
        """Whether this is the table's own header once more, as in logs that were joined."""
        key = row_key(record.cells)
        if self._expect_units:
            self._expect_units = False
            if key == self.layout.units:
                return True
            if is_units_row(record.cells):
                raise InputError(
                    f"{self.source}: the units change at line {record.line}. Split the file there."
                )
        if key != self.layout.names:
            return False
        self._heading = None
        self._other = None
        self._expect_units = bool(self.layout.units)
        self.restart = self.started
        return True

    def _is_ours(self, record: Record) -> bool:
        line, cells = record
        kinds = [kind_of(cell) for cell in cells]
        width = len(row_key(cells))
        if "text" in kinds and "number" not in kinds and "clock" not in kinds:
            names = {cell for cell, kind in zip(cells, kinds, strict=True) if kind == "text"}
            wider = not self._heading or width > len(row_key(self._heading.cells))
            if self.started and wider and len(names) > 1 and not cells[0].startswith("#"):
                self._heading = record
            self.restart |= self.started and line == self._blank_line + 1  # a title: something new begins
            self.skipped.add(OTHER_TABLE if self._other else TEXT, line)
            return False
        if self._heading and width <= len(row_key(self._heading.cells)):
            self._other = self._other or self._heading
        self._heading = None
        if self._other:
            self._lookalikes += len(cells) == self.layout.fields and "text" not in kinds
            if self._lookalikes > MAX_LOOKALIKE_ROWS:
                raise InputError(
                    f"{self.source}: line {self._other.line} starts a second long table, or interrupts the "
                    "first. Split the file there, or delete that line."
                )
            self.skipped.add(OTHER_TABLE, line)
            return False
        labelled = self.layout.columns[0].kind == "number" or re.match(SUMMARY_LABEL, cells[0])
        if kinds[0] == "text" and labelled:
            self.skipped.add(TEXT, line)
            return False
        return True
