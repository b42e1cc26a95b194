"""The campaign's life table: one row for each closed specimen, in the spelling that the table has by now."""

import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict, cast

from splinelife.errors import InputError
from splinelife.files import detect_encoding, staged
from splinelife.lab.storage import FORMAT, Cell, cannot_write, check_separator, claimed, csv_line, unguarded
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.formats import open_table
from splinelife.logs.table import fold


class LifeRow(TypedDict):
    """A closed specimen, with the columns in their order."""

    specimen: str
    life_km: float
    status: str  # "failed" or "suspended"
    load_n: float | None
    model: str
    c_n: float | None
    closed: str
    note: str
    format: int


@dataclass(frozen=True)
class Line:
    """A row as it stands in the table, where anyone may have edited it."""

    number: int
    specimen: str
    life_km: str
    status: str
    note: str


COLUMNS = tuple(LifeRow.__annotations__)
MAX_NAME_CHARACTERS = 60
MAX_NOTE_CHARACTERS = 500
_NAMES = {fold(name): name for name in COLUMNS}
_WAIT_S = 10


def check_text(text: str, what: str, most: int) -> str:
    text = text.strip()
    if len(text) > most or not text.replace("\N{NO-BREAK SPACE}", "").replace("\u3000", "").isprintable():
        raise InputError(f"{what} must be one line of at most {most} characters. Shorten it.")
    return text


def check_name(name: str) -> str:
    """Refuse now a name whose row the fit would pass over weeks from now."""
    name = check_text(name, "a specimen's name", MAX_NAME_CHARACTERS)
    row = LifeRow(
        specimen=name,
        life_km=1,
        status="failed",
        load_n=None,
        model="",
        c_n=None,
        closed="",
        note="",
        format=FORMAT,
    )
    with tempfile.TemporaryDirectory() as folder:
        try:
            add_row(Path(folder, "trial.csv"), row)
        except InputError:
            raise InputError(
                f"in a life table, '{name}' would read as a remark, not as a specimen. Give another --specimen."
            ) from None
    return name


def _open(path: Path) -> tuple[DelimitedTable, list[str | None]]:
    """The table, and our name for each of its columns."""
    table = open_table(path, lambda cell: fold(cell) in _NAMES)
    names = [_NAMES.get(fold(column.name)) for column in table.columns]
    missing = [name for name in COLUMNS if name not in names]
    if missing or not isinstance(table, DelimitedTable) or table.source != str(path):
        lacks = f": it lacks the columns {', '.join(missing)}" if missing else ""
        raise InputError(f"{path} is not a campaign's life table in CSV{lacks}. Give another --campaign.")
    check_separator(path, table.layout.separator)
    return table, names


def _content(path: Path) -> tuple[str, str]:
    """The text and its encoding. Bytes that the encoding lacks pass through unchanged."""
    try:
        data = path.read_bytes() if path.exists() else b""
        encoding = detect_encoding(data)
        return data.decode(encoding, "surrogateescape"), encoding
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise InputError(f"{path} is not a text file in a known encoding. Save it as UTF-8.") from None


def _is_bare(text: str) -> bool:
    """Whether there is no row yet, and no header but ours."""
    return fold(text) in ("", fold(" ".join(COLUMNS)))


def rows_of(path: Path) -> Iterator[Line]:
    if not _is_bare(_content(path)[0]):
        table, names = _open(path)
        for line, cells in table.records():
            row = dict.fromkeys(COLUMNS, "")
            row |= {name: unguarded(cell) for name, cell in zip(names, cells, strict=False) if name}
            yield Line(line, row["specimen"], row["life_km"], row["status"], row["note"])


def row_of(path: Path, specimen: str) -> Line | None:
    return next((row for row in rows_of(path) if row.specimen == specimen), None)


def _extended(path: Path, row: LifeRow) -> bytes:
    text, encoding = _content(path)
    cells = cast(Mapping[str, Cell], row)
    ending = "\r\n" if "\r\n" in text else "\n"
    if _is_bare(text):
        text = ",".join(COLUMNS) + ending
        line = csv_line(cells[name] for name in COLUMNS)
    else:
        table, names = _open(path)
        mark = table.decimal_mark([table.columns[names.index(name)] for name in ("life_km", "load_n", "c_n")])
        line = csv_line((cells[name] if name else None for name in names), table.layout.separator, mark)
    if encoding == "utf-8" and not line.isascii():
        encoding = "utf-8-sig"  # without the mark, Excel garbles UTF-8
    try:
        return (text.rstrip("\r\n\0") + ending + line[:-1] + ending).encode(encoding, "surrogateescape")
    except UnicodeError:
        raise InputError(f"the code page of {path} cannot hold this row. Save it as 'CSV UTF-8'.") from None


def _check_read_back(trial: Path, path: Path, row: LifeRow) -> None:
    from splinelife.weibull import LifeOptions, read_lives

    try:
        last = read_lives(trial, LifeOptions(load="none")).specimens[-1]
    except InputError as error:
        raise InputError(str(error).replace(str(trial), str(path))) from None
    same_life = abs(last.life - row["life_km"]) <= 1e-9 * row["life_km"]
    if not (same_life and row["specimen"] and unguarded(last.name) == unguarded(row["specimen"])):
        raise InputError(f"a row at the end of {path} would not be read. Remove what stands below its table.")


def add_row(path: Path, row: LifeRow) -> None:
    """Add a specimen, in one step, and only if `weibull` would read it back."""
    with claimed(path, _WAIT_S):
        if earlier := row_of(path, row["specimen"]):
            raise InputError(
                f"{path} has '{row['specimen']}' already, on line {earlier.number}: {earlier.status} at "
                f"{earlier.life_km} km. To close it anew, delete that row."
            )
        try:
            with staged(path, _extended(path, row)) as trial:
                _check_read_back(trial, path, row)
        except OSError as error:
            raise cannot_write(path, error) from None
