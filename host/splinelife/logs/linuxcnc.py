"""LinuxCNC's halscope, whose logs have no column of time but state their period in the first line."""

import re
from collections.abc import Iterator
from dataclasses import replace

from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.text import Source

PERIOD = re.compile(rb'"?(?:# )?Sampling period is (\d{1,18}) n[sS]')
UNUSED_CHANNEL = "(null)"


class WithoutLastLine:
    """A halscope that labels each value writes one row more than it sampled, from memory past its record."""

    def __init__(self, text: Source) -> None:
        self._text = text

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        last = b""
        for piece, fraction in self._text.pieces(size):
            data = last + piece
            start = data.rstrip().rfind(b"\n") + 1
            last = data[start:]
            yield data[:start], fraction


def with_stated_period(table: DelimitedTable, head: bytes) -> DelimitedTable:
    if stated := PERIOD.match(head):
        table.columns = [replace(column, interval_s=int(stated[1]) / 1e9 or None) for column in table.columns]
    return table
