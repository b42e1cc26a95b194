"""The rows of a totals log: reading them however a spreadsheet has saved them, and adding to them."""

import csv
import itertools
import math
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NotRequired, TypedDict, cast

from splinelife.errors import InputError
from splinelife.files import write_bytes, write_text
from splinelife.lab.storage import (
    FORMAT,
    Cell,
    append,
    cannot_write,
    check_separator,
    csv_line,
    cut,
    ends,
    unguarded,
)

if TYPE_CHECKING:
    from splinelife.logs.delimited import DelimitedTable
    from splinelife.logs.table import Column


class Row(TypedDict):
    """One line of the log, with its columns in their order. docs/lab.md says what each means."""

    row: int
    time_utc: str
    specimen: str
    distance_km: float
    life_used: float | None
    mean_load_n: float | None
    mean_radial_n: float | None
    mean_torque_nm: float | None
    peak_load_n: float | None
    life_km: float | None
    remaining_km: float | None
    unmeasured_km: float | None
    powered_h: float | None
    interval_load_n: float | None
    board_km: float | None
    alarms: str
    event: str
    entered_km: NotRequired[float | None]
    computed_km: NotRequired[float | None]
    format: int  # last, so that a row which has it is whole


COLUMNS = tuple(Row.__annotations__)
HEADER = ",".join(COLUMNS)
_NEEDED = tuple(name for name in COLUMNS if name in Row.__required_keys__)  # all that an older log has
_TEXT = ("time_utc", "specimen", "alarms", "event")


def row_line(row: Row) -> str:
    cells = cast(Mapping[str, Cell], row)
    return csv_line(cells.get(name) for name in COLUMNS)


def _open(path: Path, decimal: str | None, sheet: str | None) -> "tuple[DelimitedTable, dict[str, Column]]":
    from splinelife.logs.delimited import DelimitedTable
    from splinelife.logs.formats import open_table
    from splinelife.logs.table import fold

    names = {fold(name): name for name in COLUMNS}
    table = open_table(path, lambda cell: fold(cell) in names, decimal=decimal, sheet=sheet)
    columns = {names[fold(column.name)]: column for column in table.columns if fold(column.name) in names}
    missing = [name for name in _NEEDED if name not in columns]
    if missing or not isinstance(table, DelimitedTable):
        raise InputError(
            f"{path} is not a totals log of format {FORMAT}: it lacks the columns {', '.join(missing)}. "
            "Give the file that 'splinelife log' wrote."
        )
    check_separator(path, table.layout.separator)
    return table, columns


def read_rows(
    path: Path, skipped: list[int], *, decimal: str | None = None, sheet: str | None = None
) -> Iterator[Row]:
    """The rows in the file's order, with None for an unknown number. Lines that are no row go to `skipped`."""
    table, columns = _open(path, decimal, sheet)
    mark = table.decimal_mark([column for name, column in columns.items() if name not in _TEXT])
    for record in table.records():
        if not any(record.cells):
            continue
        row: dict[str, Cell] = {}
        for name, column in columns.items():
            cell = record.cells[column.index] if column.index < len(record.cells) else ""
            if name in _TEXT:
                row[name] = unguarded(cell)
                continue
            value = table.value(record, column, mark)
            row[name] = value if 0 <= value < 1e40 else None
            if cell and row[name] is None and math.isfinite(value):
                raise InputError(f"{path}: line {record.line} has {name} = {cell[:40]}, which no log holds.")
        if None in (row["row"], row["distance_km"], row["format"]):
            skipped.append(record.line)
        elif row["format"] != FORMAT:
            raise InputError(f"{path}: line {record.line} has format {row['format']:g}. Upgrade splinelife.")
        else:
            yield cast(Row, row)


def _row_number(line: bytes, columns: tuple[str, ...] = COLUMNS) -> int | None:
    """The number of a whole row, as we write one; 0 for the header."""
    text = line.decode("utf-8-sig", "replace").strip()
    if "\0" in text or "\r" in text:
        return None
    cells = next(csv.reader([text]), [])
    whole = len(cells) == len(columns) and cells[0].isdecimal() and cells[-1] == str(FORMAT)
    if whole:
        return int(cells[0])
    return 0 if text == ",".join(columns) else None


def _head(specimen: str) -> str:
    mark = "" if specimen.isascii() else "\ufeff"  # without it, Excel garbles UTF-8
    return mark + HEADER + "\n"


def _rewrite(path: Path, specimen: str, warnings: list[str]) -> int:
    """Bring a file that another program has saved back to our spelling, and keep a copy of it."""
    rows = sorted(read_rows(path, []), key=lambda row: row["row"])
    names = (path.with_name(f"{path.stem}-resaved-{n}{path.suffix}") for n in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    try:
        with open(path, "ab"):  # fails while the other program still holds the file
            shutil.copyfile(path, copy)
    except OSError as error:
        copy.unlink(missing_ok=True)
        raise cannot_write(path, error) from None
    write_text(path, _head(specimen) + "".join(row_line(row | {"specimen": specimen}) for row in rows))
    warnings.append(f"{path} was saved by another program. It is a plain log again; that version is {copy}.")
    return int(rows[-1]["row"]) if rows else 0


def _widen(path: Path) -> None:
    """Give an older log the columns that it lacks, with empty cells, if it is still as we wrote it."""
    blanks = b"," * (len(COLUMNS) - len(_NEEDED))
    try:
        with open(path, "ab"):  # fails while another program holds the file
            header, *lines = path.read_bytes().splitlines(keepends=True)
    except OSError as error:
        raise cannot_write(path, error) from None
    widened = [header.replace(",".join(_NEEDED).encode(), HEADER.encode())]
    for line in lines:
        if _row_number(line, _NEEDED):
            start, comma, last = line.rpartition(b",")
            widened.append(start + blanks + comma + last)
        elif line.endswith((b"\n", b"\r")):  # not merely cut short by a crash
            return
    write_bytes(path, b"".join(widened))


def last_row_number(path: Path, specimen: str, warnings: list[str]) -> int:
    """Make the file ready for the next row, and return the number of the last one in it."""
    first, last, rest = ends(path)
    if not (first or last or rest):
        append(path, _head(specimen))
        return 0
    if first == ",".join(_NEEDED).encode():
        _widen(path)
        first, last, rest = ends(path)
    number = _row_number(last)
    if first != HEADER.encode() or number is None or (number and _runs_backwards(path, number)):
        return _rewrite(path, specimen, warnings)
    if unended := _row_number(rest):
        append(path, "\n")
        return unended
    if rest:
        cut(path, len(rest))
    return number


def _runs_backwards(path: Path, last: int) -> bool:
    """Whether the rows were sorted some other way."""
    with open(path, "rb") as file:
        return any((_row_number(line) or 0) > last for line in itertools.islice(file, 3))
