"""Finding the table in the first rows of a file: its separator, its header and where its data starts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from splinelife.errors import InputError
from splinelife.logs.cells import Kind, kind_of, split_unit
from splinelife.logs.table import Column, Recognizer, fold, make_column
from splinelife.logs.text import NO_SEPARATOR, SPACES, Record, records
from splinelife.logs.units import bare, is_unit

HEAD_ROWS = 1200
_SEPARATORS = ("\t", ";", ",", "|", SPACES, NO_SEPARATOR)  # on a tie the earlier one wins
_HEADER_ROWS = 5
_VALUES = ("number", "clock")


@dataclass(frozen=True)
class Layout:
    separator: str
    columns: list[Column]
    data_line: int  # the first line below the header
    fields: int  # cells in a usual row
    least_fields: int  # cells in a row that is not cut short
    names: tuple[str, ...] = ()  # the header's rows as `row_key` gives them, to know them again
    units: tuple[str, ...] = ()
    recognized: int = 0  # names that the caller looks for
    above: Sequence[int] = ()  # lines of numbers that belong to a table further up


def row_key(cells: Sequence[str]) -> tuple[str, ...]:
    """A row without its letter case and its empty cells at the end."""
    key = [cell.casefold() for cell in cells]
    while key and not key[-1]:
        key.pop()
    return tuple(key)


def is_units_row(cells: Sequence[str]) -> bool:
    given = [cell for cell in cells if bare(cell)]
    if any(kind_of(cell) == "number" for cell in given):
        return False
    units = sum(is_unit(cell) or cell[0] in "([" for cell in given)
    return any(cells) and 2 * units >= len(given) and set(cells) - {""} != {"1"}


def column_kind(rows: Sequence[Record], index: int) -> Kind:
    """What most of a column's filled cells hold."""
    kinds = Counter(kind_of(row.cells[index]) for row in rows if index < len(row.cells))
    del kinds["empty"]
    return kinds.most_common(1)[0][0] if kinds else "empty"


class _Head:
    """The first rows of a file under one separator."""

    def __init__(self, text: bytes, separator: str, recognize: Recognizer) -> None:
        self.separator = separator
        self.recognize = recognize
        self.rows = [row for row in islice(records(text, separator, 1), HEAD_ROWS) if any(row.cells)]
        kinds = [list(map(kind_of, row.cells)) for row in self.rows]
        self.values = [frozenset(i for i, kind in enumerate(row) if kind in _VALUES) for row in kinds]
        self.words = [frozenset(i for i, kind in enumerate(row) if kind == "text") for row in kinds]
        self.shapes = Counter(shape for shape in self.values if shape)

    @property
    def weight(self) -> int:
        """How many numbers this separator sets free. The text between them counts against spaces."""
        if self.separator == SPACES:
            return sum(len(v) for v, w in zip(self.values, self.words, strict=True) if len(v) > len(w))
        return sum(map(len, self.values))

    @property
    def has_spaced_numbers(self) -> bool:
        """Whether some cell is several numbers with spaces between them."""
        words = (self.rows[at].cells[index].split() for at, row in enumerate(self.words) for index in row)
        return any(len(parts) > 1 and all(kind_of(part) == "number" for part in parts) for parts in words)

    def _known(self, at: int) -> int:
        cells = self.rows[at].cells
        return sum(self.recognize(cells[index]) for index in self.words[at])

    def _names_row(self, above: list[int], shape: frozenset[int]) -> int | None:
        """Of the rows just above some data, the one that names its columns."""
        rows = [
            at
            for at in above[-_HEADER_ROWS:]
            if 2 * len(self.words[at] & shape) > len(shape)
            or (self._known(at) > 1 and len(self.rows[at].cells) > max(shape))
        ]
        return max(
            rows,
            key=lambda at: (
                self._known(at) > 0,
                len(self.words[at] & shape | self.values[at] & shape) * 2 > len(shape),
                self._known(at),
                not is_units_row(self.rows[at].cells),
                at,
            ),
            default=None,
        )

    def _sections(self, shape: frozenset[int]) -> dict[int | None, list[int]]:
        """The rows with numbers in these columns, under the row that names them."""
        sections: dict[int | None, list[int]] = {}
        first_seen: dict[tuple[str, ...], int] = {}
        header = None
        above: list[int] = []
        for at in range(len(self.rows)):
            if not self.values[at] & shape or self.words[at] & shape:
                above.append(at)
                continue
            names = self._names_row(above, shape)
            if names is not None and (header is None or self._known(names) or not self._known(header)):
                header = first_seen.setdefault(row_key(self.rows[names].cells), names)
            above = []
            sections.setdefault(header, []).append(at)
        return sections

    def layout(self, source: str) -> Layout | None:
        shapes = sorted(self.shapes, key=lambda shape: -self.shapes[shape] * len(shape))[:3]
        found = [(shape, *section) for shape in shapes for section in self._sections(shape).items()]
        if not found:
            return None
        shape, header, data = max(
            found,
            key=lambda f: (
                f[1] is not None and self._known(f[1]) > 0,
                sum(len(f[0]) for at in f[2] if self.values[at] == f[0]),
            ),
        )
        rows = [self.rows[at] for at in data]
        fields = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        if header is None and data[0] and self._known(0) > 1 and self._is_ragged():
            header = 0
        if header is None:
            columns = _columns([""] * fields, [], [], rows)
            return Layout(self.separator, columns, rows[0].line, fields, max(shape) + 1)
        return self._headed(source, header, shape, rows, fields)

    def _is_ragged(self) -> bool:
        """Whether the rows share no width, as when a logger has lost its line ends."""
        widths = Counter(len(row.cells) for row in self.rows)
        return len(widths) > 3 and 2 * max(widths.values()) < len(self.rows)

    def _has_units_below(self, at: int, shape: frozenset[int]) -> bool:
        below = self.rows[at + 1].cells
        return (
            len(below) == len(self.rows[at].cells)
            and is_units_row(below)
            and bool(self.words[at + 1] & shape)
        )

    def _headed(
        self, source: str, header: int, shape: frozenset[int], rows: list[Record], fields: int
    ) -> Layout:
        line, names = self.rows[header]
        if len(names) <= max(shape) or (self.separator == SPACES and len(names) != fields):
            odd = next((row for row in rows if len(row.cells) > len(names)), rows[0])
            raise InputError(
                f"{source}: line {line} names {len(names)} columns, but line {odd.line} has "
                f"{len(odd.cells)} cells. Name every column, and put numbers that hold a comma in quotes."
            )
        folded = [fold(name) for index, name in enumerate(names) if name and not _unit_in(rows, index)]
        repeats = len(set(folded)) < len(folded)
        last = header
        units: list[str] = []
        groups: list[str] = []
        for at in range(header + 1, min(len(self.rows), header + 3)):
            cells = self.rows[at].cells
            if self.rows[at].line >= rows[0].line:
                break
            if not units and is_units_row(cells) and (self.words[at] & shape or not self.words[at]):
                units, last = cells, at
            elif (repeats or self._has_units_below(at, shape)) and not groups and not self.values[at]:
                groups, last = cells, at
        if header and not groups and self.rows[header - 1].line == line - 1:
            cells = self.rows[header - 1].cells
            if (
                not units
                and len(cells) == len(names)
                and len(self.words[header - 1]) > 1
                and is_units_row(cells)
            ):
                units = cells
            elif repeats or (len(cells) == len(names) and len(self.words[header - 1]) > 1):
                groups = cells
        return Layout(
            self.separator,
            _columns([names[0].lstrip("# "), *names[1:]], units, groups, rows),
            self.rows[last].line + 1 + sum(cell.count("\n") for cell in self.rows[last].cells),
            fields,
            0 if repeats else max(shape) + 1,  # side by side, one specimen may end before the next
            row_key(names),
            row_key(units),
            self._known(header),
            [self.rows[at].line for at in range(header) if self.values[at] >= shape and not self.words[at]],
        )


def _columns(names: list[str], units: list[str], groups: list[str], rows: list[Record]) -> list[Column]:
    columns = []
    group = ""
    for index, name in enumerate(names):
        group = "".join(groups[index : index + 1]) or group
        unit = bare("".join(units[index : index + 1]))
        first = next((row.cells[index] for row in rows if any(row.cells[index : index + 1])), "")
        columns.append(
            make_column(index, name, unit or split_unit(first)[1], column_kind(rows, index), group)
        )
    return [_with_unit_column(column, rows) for column in columns]


def _unit_in(rows: Sequence[Record], index: int) -> str:
    """The unit that a column starts with, if it holds nothing but units."""
    cells = (row.cells[index] for row in rows if any(row.cells[index : index + 1]))
    first = next(cells, "")
    return first if is_unit(first) and all(map(is_unit, cells)) else ""


def _with_unit_column(column: Column, rows: Sequence[Record]) -> Column:
    """A column of numbers without a unit takes it from a column of units to its right."""
    if column.kind == "number" and not column.unit and (unit := _unit_in(rows, column.index + 1)):
        return replace(column, unit=unit, unit_index=column.index + 1)
    return column


def find_layout(text: bytes, source: str, recognize: Recognizer, separator: str | None = None) -> Layout:
    """The layout of the largest table in `text` whose header has a name that the caller knows."""
    if stated := re.match(rb'"?sep=(.)"?\s*\n', text, re.IGNORECASE):
        separator = separator or stated[1].decode("latin-1")
    candidates = [s for s in _SEPARATORS if s == NO_SEPARATOR or s.encode() in text]
    heads = [_Head(text, s, recognize) for s in ([separator] if separator else candidates)]
    if heads[0].separator == "\t" and heads[0].weight and not heads[0].has_spaced_numbers:
        heads = [head for head in heads if head.separator != SPACES]  # or 'Specimen 1' would be two cells
    best = max(heads, key=lambda head: head.weight)
    # A lone column of numbers with decimal commas looks like two columns under one name.
    if (single := heads[-1]) is not best and single.weight >= best.shapes.total():
        lone = single.layout(source)
        if lone and lone.names and (best.separator == SPACES or best.separator not in lone.names[0]):
            return lone
    layout = best.layout(source)
    if layout is None:
        problem = "has no rows of numbers" if best.rows else "is empty"
        raise InputError(f"{source} {problem}. Give a table with a header and at least one row of data.")
    return layout
