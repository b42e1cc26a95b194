"""Logs whose every value has its label beside it, as a serial monitor or an old halscope writes.

    12:00:01.250 -> Pos: 12.5 mm, Force: 300 N
    t_ms=1250 pos_mm=12.5 force_n=300
    axis.z.pos-fb +12.500 load-cell +300.000
    1.250,Position,12.5,mm           (below a header of time, channel, value and unit)

Each line is rewritten as a row of a plain table, and read like any other.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from splinelife.logs.cells import kind_of
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.layout import Layout, column_kind
from splinelife.logs.linuxcnc import PERIOD, UNUSED_CHANNEL, WithoutLastLine
from splinelife.logs.table import Recognizer, make_column
from splinelife.logs.text import Record, Source, blocks, row_at, split_lines
from splinelife.logs.units import is_unit

_HEAD_LINES = 200
_MAX_LINE = 4000
_NUMBER = r"([-+]?(?:\d+(?:[.,]\d+)*|\.\d+)(?:[eE][-+]?\d+)?|nan\b|ovf\b|inf\b)"
_AFTER_COLON = re.compile(rf'[:=][ \t"]*{_NUMBER}')
_AFTER_SPACE = re.compile(rf"(?<=[^\s,;|])[ \t]+{_NUMBER}")
_STAMP = re.compile(r'[\s\["]*(\d[\d:.,/T\-]*\d(?: \d+:[\d:.,]+)?Z?|\d)[\]"]?(?:\s*->|[\s,;|:])')
_LABEL = re.compile(r"[^\W\d_][^,;|\t:=]*")
_LONG_HEADER = re.compile(
    r'(?i)"?([^,;\t"]{1,80})"?([,;\t]) *"?(?:channel|signal|sensor|variable|tag|kanal)[ _]?(?:name)?"?\2'
    r' *"?(?:value|wert|messwert|valeur|valor)"?(?:\2 *"?(?:units?|einheit)"?)?\s*'
)
_PUNCTUATION = ' \t,;|"{}>'
_REMARK = "remark"  # stands for a line that is no sample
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


_Parser = Callable[[str], dict[str, _Cell]]


def _long_format(lines: list[str]) -> _Parser | None:
    """The parser for a table with a row for each sample: its time, its channel, its value and perhaps its unit."""
    header = next(filter(None, map(_LONG_HEADER.fullmatch, lines)), None)
    if not header:
        return None
    time_name, separator = header[1], header[2]

    def cells(line: str) -> dict[str, _Cell]:
        stamp, label, value, unit = (*row_at([line], 0, separator)[0], "", "", "")[:4]
        if kind_of(stamp) not in ("number", "clock") or not label:
            return {}
        return {_STAMP_LABEL: _Cell(time_name, stamp, ""), label.lower(): _Cell(label, value, unit)}

    return cells


class _Rewritten:
    """The same lines with tabs between their values. A unit stays only where it is not the first row's."""

    def __init__(self, text: Source, source: str, parse: _Parser, firsts: dict[str, _Cell]) -> None:
        self._text = text
        self._source = source
        self._parse = parse
        self._firsts = firsts

    def row(self, line: str) -> list[str]:
        cells = self._parse(line)
        if not any(label in self._firsts for label in cells if label != _STAMP_LABEL):
            return [_REMARK if line.strip(_PUNCTUATION) else ""]
        row = []
        for label, first in self._firsts.items():
            _, digits, unit = cells.get(label, (label, "", first.unit))
            row.append(digits if unit == first.unit else f"{digits} {unit}")
        return row

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        for block, fraction in blocks(self._text.pieces(size), self._source):
            yield "".join("\t".join(self.row(line)) + "\n" for line in split_lines(block)).encode(), fraction


def _first_cells(rows: list[dict[str, _Cell]]) -> dict[str, _Cell]:
    """The labels that come again and again, each with its first cell."""
    counts = Counter(label for row in rows for label in row)
    return {label: next(row[label] for row in rows if label in row) for label in counts if counts[label] > 1}


def _parser(lines: list[str], recognize: Recognizer, halscope: bool) -> _Parser | None:
    """The way of writing labels that most of the lines follow. The looser it is, the more must be known of them."""
    later = [line for line in lines[len(lines) // 2 :] if line.strip(_PUNCTUATION)]
    after_colon, after_space = (partial(_cells, values=values) for values in (_AFTER_COLON, _AFTER_SPACE))
    ways: list[_Parser | None] = [_long_format(lines), after_colon, after_space]
    for parse in filter(None, ways):
        if 3 * sum(bool(parse(line)) for line in later) < 2 * len(later):
            continue
        firsts = [
            cell for label, cell in _first_cells(list(map(parse, lines))).items() if label != _STAMP_LABEL
        ]
        known = sum(recognize(f"{cell.label} ({cell.unit})") for cell in firsts)
        if parse is after_space and known < 2 and not halscope:
            continue
        if known or len(firsts) > 1 or (firsts and halscope):
            return parse
    return None


def open_labelled(
    source: str, text: Source, head: bytes, recognize: Recognizer, decimal: str | None
) -> DelimitedTable | None:
    """None if this is no such log."""
    lines = split_lines(head)[:_HEAD_LINES]
    halscope = bool(PERIOD.match(head))
    parse = _parser(lines, recognize, halscope)
    if not parse:
        return None
    firsts = _first_cells(list(map(parse, lines)))
    rewritten = _Rewritten(text, source, parse, firsts)
    rows = [Record(number, rewritten.row(line)) for number, line in enumerate(lines, 1)]
    data = [row for row in rows if row.cells not in ([_REMARK], [""])]
    columns = [
        make_column(index, cell.label, cell.unit, column_kind(data, index))
        for index, cell in enumerate(firsts.values())
    ]
    layout = Layout("\t", columns, data[0].line, len(columns), 0, recognized=len(columns))
    return DelimitedTable(source, WithoutLastLine(rewritten) if halscope else rewritten, layout, decimal)
