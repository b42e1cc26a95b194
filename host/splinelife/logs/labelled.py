"""Logs with no header, whose every value has its label beside it, as a serial monitor or an old halscope writes.

    12:00:01.250 -> Pos: 12.5 mm, Force: 300 N
    t_ms=1250 pos_mm=12.5 force_n=300
    axis.z.pos-fb +12.500 load-cell +300.000

Each line is rewritten as a row of a plain table, and read like any other.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.layout import Layout, column_kind
from splinelife.logs.linuxcnc import PERIOD, UNUSED_CHANNEL, WithoutLastLine
from splinelife.logs.table import Recognizer, make_column
from splinelife.logs.text import Record, Source, blocks, split_lines
from splinelife.logs.units import is_unit

_HEAD_LINES = 200
_MAX_LINE = 4000
_NUMBER = r"([-+]?(?:\d+(?:[.,]\d+)*|\.\d+)(?:[eE][-+]?\d+)?|nan\b|ovf\b|inf\b)"
_AFTER_COLON = re.compile(rf'[:=][ \t"]*{_NUMBER}')
_AFTER_SPACE = re.compile(rf"(?<=[^\s,;|])[ \t]+{_NUMBER}")
_STAMP = re.compile(r'[\s\["]*(\d[\d:.,/T\-]*\d(?: \d+:[\d:.,]+)?Z?|\d)[\]"]?(?:\s*->|[\s,;|:])')
_LABEL = re.compile(r"[^\W\d_][^,;|\t:=]*")
_PUNCTUATION = ' \t,;|"{}>'
_STAMP_LABEL = "\0"
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class _Cell(NamedTuple):
    label: str
    digits: str
    unit: str


@lru_cache(maxsize=1024)
def _unit_and_label(between: str) -> tuple[str, str]:
    """The text between two values: the unit of the first, and the label of the second."""
    unit, *rest = re.split(r"[,;|\t]", between, maxsplit=1)
    if rest:
        return unit.strip(_PUNCTUATION), rest[0].strip(_PUNCTUATION)
    unit, _, label = between.strip().partition(" ")
    attached = not between.startswith(" ")
    if label and (attached or is_unit(unit) or unit == "g"):
        return unit, label.strip(_PUNCTUATION)
    return "", between.strip(_PUNCTUATION)


def _cells(line: str, values: re.Pattern[str]) -> dict[str, _Cell]:
    """A line's values by label in lower case. Empty unless the line is made of nothing else."""
    cells = {}
    if len(line) > _MAX_LINE:
        return {}
    if not line.isascii() or "\x1b" in line:
        line = _COLOUR.sub("", unicodedata.normalize("NFKC", line)).replace("−", "-")
    if stamp := _STAMP.match(line):
        cells[_STAMP_LABEL] = _Cell("Time", stamp[1], "")
        line = line[stamp.end() :]
    first, *parts = values.split(line)
    label = first.strip(_PUNCTUATION)
    for at in range(0, len(parts), 2):
        between = parts[at + 1] + ("," if at + 2 == len(parts) else "")
        unit, following = _unit_and_label(between)
        if label != UNUSED_CHANNEL:
            cell = _Cell(label, parts[at], unit)
            if not _LABEL.fullmatch(label) or cells.setdefault(label.lower(), cell) != cell:
                return {}
        label = following
    return cells if parts and not label[:1].isdigit() else {}


class _Rewritten:
    """The same lines with tabs between their values. A unit stays only where it is not the first row's."""

    def __init__(self, text: Source, source: str, values: re.Pattern[str], units: dict[str, str]) -> None:
        self._text = text
        self._source = source
        self._values = values
        self._units = units

    def row(self, line: str) -> list[str]:
        cells = _cells(line, self._values)
        if not cells.keys() & self._units.keys() - {_STAMP_LABEL}:
            return ["remark" if line.strip(_PUNCTUATION) else ""]
        row = []
        for label, usual in self._units.items():
            _, digits, unit = cells.get(label, (label, "", usual))
            row.append(digits if unit == usual else f"{digits} {unit}")
        return row

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        for block, fraction in blocks(self._text.pieces(size), self._source):
            yield "".join("\t".join(self.row(line)) + "\n" for line in split_lines(block)).encode(), fraction


def _first_units(rows: list[dict[str, _Cell]]) -> dict[str, str]:
    """The labels that come again and again, each with its first unit."""
    counts = Counter(label for row in rows for label in row)
    return {
        label: next(row[label].unit for row in rows if label in row) for label in counts if counts[label] > 1
    }


def open_labelled(
    source: str, text: Source, head: bytes, recognize: Recognizer, decimal: str | None
) -> DelimitedTable | None:
    """None if this is no such log."""
    lines = split_lines(head)[:_HEAD_LINES]
    halscope = PERIOD.match(head)
    later = [line for line in lines[len(lines) // 2 :] if line.strip(_PUNCTUATION)]
    for values, least_known in ((_AFTER_COLON, 1), (_AFTER_SPACE, 0 if halscope else 2)):
        if 3 * sum(bool(_cells(line, values)) for line in later) < 2 * len(later):
            continue
        rows = [_cells(line, values) for line in lines]
        units = _first_units(rows)
        names = {label: cell.label for row in reversed(rows) for label, cell in row.items()}
        labels = units.keys() - {_STAMP_LABEL}
        known = sum(recognize(f"{names[label]} ({units[label]})") for label in labels)
        if not labels or (known < least_known and (values is _AFTER_SPACE or len(labels) < 2)):
            continue
        rewritten = _Rewritten(text, source, values, units)
        data = [
            Record(at, rewritten.row(lines[at - 1])) for at, row in enumerate(rows, 1) if labels & row.keys()
        ]
        columns = []
        for index, (label, unit) in enumerate(units.items()):
            columns.append(make_column(index, names[label], unit, column_kind(data, index)))
        layout = Layout("\t", columns, data[0].line, len(columns), 0, recognized=known)
        return DelimitedTable(source, WithoutLastLine(rewritten) if halscope else rewritten, layout, decimal)
    return None
