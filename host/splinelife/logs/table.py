"""What every file format boils down to: named columns, and batches of their values."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from splinelife.errors import InputError
from splinelife.logs.cells import Kind
from splinelife.logs.units import bare, identify, is_unit, same_unit
from splinelife.tomlfile import suggestion

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Recognizer = Callable[[str], bool]
"""Whether a cell names a column that the caller looks for. It tells a header from a preamble."""

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_JOINT = re.compile(r"\s+in\s+|[\s_,/:\-]+|(?<=[a-z]{3})(?=[A-Z])")
_MULTIPLIER = re.compile(r"(?i)(?:\bx|[×*/]) ?(?:10+|1e-?\d+|0[.,]0*1)\b|10\^")
_MAX_NAME = 200
_MAX_LISTED = 24
MAX_MARKED_LINES = 1000


def fold(text: str) -> str:
    """Lower-case words without accents, for comparing names.

    >>> fold("  Déplacement_maxValue2 ")
    'deplacement max value 2'
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)", " ", text[:_MAX_NAME])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).casefold()))


def split_name(name: str) -> tuple[str, str]:
    """A column's name without its unit, and the unit.

    >>> split_name("Force [kN]"), split_name("speed_mm_s"), split_name("Ch 1 Weg")
    (('Force', 'kN'), ('speed', 'mm_s'), ('Ch 1 Weg', ''))
    """
    name = unicodedata.normalize("NFKC", name[:_MAX_NAME])
    brackets = list(_BRACKETS.finditer(name))
    for found in reversed(brackets):
        if is_unit(found[1]):
            return (name[: found.start()] + name[found.end() :]).strip(), found[1].strip()
    for found in _JOINT.finditer(name):
        if found.start() and is_unit(name[found.end() :]):
            return name[: found.start()], name[found.end() :]
    if brackets and brackets[-1].start() and brackets[-1].end() == len(name):
        return name[: brackets[-1].start()].strip(), bare(brackets[-1][1])
    return name, ""


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    stem: str  # the name without its unit
    unit: str  # as the file spells it; empty if it gives none
    kind: Kind
    group: str = ""  # the specimen or TDMS group
    interval_s: float | None = None  # the time between samples, where the file states it
    start_s: float = 0.0  # the time of the first sample, where the file states the interval
    time_index: int | None = None  # the column with this channel's own times, where the file says which
    unit_index: int | None = None  # the column that gives the unit in every row
    doubt: str = ""  # what the user should know if it is read

    @property
    def label(self) -> str:
        """The column as messages list it: number, name and unit."""
        name = f"{self.group}/{self.name}" if self.group else self.name
        unit = f" ({self.unit})" if self.unit and self.stem == self.name else ""
        return f"{self.index + 1} '{name[:80]}'{unit}" if name else str(self.index + 1)


def make_column(
    index: int, name: str, unit: str, kind: Kind, group: str = "", interval_s: float | None = None
) -> Column:
    """A column from its name and the unit that the file gives apart from the name, if any."""
    name = " ".join(name.split())
    stem, named_unit = split_name(name)
    unit = " ".join(bare(unit).split())[:40]
    if not unit:
        unit = named_unit
    elif not (identify(named_unit) or same_unit(unit, named_unit)):
        stem = name
    elif not same_unit(unit, named_unit):
        if _BRACKETS.search(name) or (identify(unit) or [0])[0] == (identify(named_unit) or [1])[0]:
            unit = f"{named_unit} or {unit}"
        else:
            stem = name  # "Force min" above "N"
    if unit and (multiplier := _MULTIPLIER.search(stem)):
        unit = f"{multiplier[0]} {unit}"
    return Column(index, name, stem, unit, kind, group, interval_s)


def listing(columns: Sequence[Column], joint: str = ", ") -> str:
    more = f" and {len(columns) - _MAX_LISTED} more" if len(columns) > _MAX_LISTED else ""
    return joint.join(column.label for column in columns[:_MAX_LISTED]) + more


def named(columns: Sequence[Column], wanted: str) -> list[Column]:
    """The columns that a user's word can mean: by name, by name without unit, or by number from 1."""
    spellings: list[Callable[[Column], str]] = [
        lambda c: c.name,
        lambda c: c.stem,
        lambda c: f"{c.stem} {c.unit}",
        lambda c: f"{c.group} {c.name}",
        lambda c: f"{c.group} {c.stem}",
    ]
    exact = [c for c in columns if c.name and c.name == wanted.strip()]
    for spell in spellings:
        exact = exact or [c for c in columns if c.name and fold(spell(c)) == fold(wanted)]
    return exact or [c for c in columns if str(c.index + 1) == wanted.strip()]


def find_named(table: "Table", wanted: str, flag: str) -> list[Column]:
    """As `named`, but a word that fits no column is an error."""
    found = named(table.columns, wanted)
    if not found:
        hint = suggestion(wanted, [column.name for column in table.columns])
        raise InputError(
            f"{table.source} has no column '{wanted}' for {flag}.{hint} "
            f"Its columns are: {listing(table.columns)}."
        )
    return found


@dataclass
class RowCount:
    """Rows that share a flaw."""

    reason: str
    rows: int
    first_line: int

    def __str__(self) -> str:
        if self.rows == 1:
            return f"1 row {self.reason}, at line {self.first_line}"
        return f"{self.rows:,} rows {self.reason}, the first at line {self.first_line}"


@dataclass
class Tally:
    by_reason: dict[str, RowCount] = field(default_factory=dict)
    lines: list[int] = field(default_factory=list)  # the first of them, for a plot to mark

    def add(self, reason: str, line: int, rows: int = 1) -> None:
        self.by_reason.setdefault(reason, RowCount(reason, 0, line)).rows += rows
        if len(self.lines) < MAX_MARKED_LINES:
            self.lines.append(line)

    def add_lines(self, reason: str, lines: Integers) -> None:
        if len(lines):
            self.by_reason.setdefault(reason, RowCount(reason, 0, int(lines[0]))).rows += len(lines)
            self.lines += lines[: MAX_MARKED_LINES - len(self.lines)].tolist()

    def counts(self) -> list[RowCount]:
        return sorted(self.by_reason.values(), key=lambda count: count.first_line)


@dataclass(frozen=True)
class Batch:
    """Consecutive rows: one array for each column asked for, with NaN where a cell holds no number."""

    values: list[Floats]
    lines: Integers
    restart: bool  # the header came again above these rows
    fraction: float  # of the file, read so far


class Table(Protocol):
    source: str  # the file, and its sheet, for messages
    columns: list[Column]

    def batches(self, columns: Sequence[Column], skipped: Tally, block_bytes: int) -> Iterator[Batch]:
        """Read these columns from the top, and count the rows that are left out."""
