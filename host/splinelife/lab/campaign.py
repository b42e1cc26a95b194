"""The campaign's life table: one row for each closed specimen, in the spelling that the table has by now."""

import io
import math
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NotRequired, TypedDict, cast

from splinelife.errors import InputError
from splinelife.files import staged
from splinelife.lab.storage import FORMAT, Cell, cannot_write, check_separator, claimed, csv_line, unguarded
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.formats import open_table
from splinelife.logs.table import fold
from splinelife.weibull import code_page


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
    entered_km: NotRequired[float | None]
    unmeasured_km: NotRequired[float | None]
    computed_km: NotRequired[float | None]
    log: NotRequired[str]  # its path, from the table's folder


@dataclass(frozen=True)
class Line:
    """A row as it stands in the table, where anyone may have edited it."""

    number: int
    specimen: str
    life_km: str
    status: str
    note: str
    log: str


COLUMNS = tuple(LifeRow.__annotations__)
_NEEDED = tuple(name for name in COLUMNS if name in LifeRow.__required_keys__)  # all that an older table has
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


@dataclass(frozen=True)
class _Content:
    """A table's text. Bytes that the encoding lacks pass through unchanged."""

    text: str
    encoding: str

    @staticmethod
    def of(path: Path, specimen: str = "") -> "_Content":
        """`specimen` is a name that the table has, or is to get. It helps to tell the code page."""
        try:
            data = path.read_bytes() if path.exists() else b""
            encoding = code_page.of_table(path, data, specimen).encoding
            return _Content(data.decode(encoding, "surrogateescape"), encoding)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
        except UnicodeError:
            raise InputError(f"{path} is not a text file in a known encoding. Save it as UTF-8.") from None

    @property
    def is_bare(self) -> bool:
        """Whether there is no row yet, and no header but ours."""
        return fold(self.text) in ("", fold(" ".join(COLUMNS)), fold(" ".join(_NEEDED)))


def _open(path: Path, encoding: str) -> tuple[DelimitedTable, list[str | None]]:
    """The table, and our name for each of its columns."""
    table = open_table(path, lambda cell: fold(cell) in _NAMES)
    names = [_NAMES.get(fold(column.name)) for column in table.columns]
    missing = [name for name in _NEEDED if name not in names]
    if missing or not isinstance(table, DelimitedTable) or table.source != str(path):
        lacks = f": it lacks the columns {', '.join(missing)}" if missing else ""
        raise InputError(f"{path} is not a campaign's life table in CSV{lacks}. Give another --campaign.")
    check_separator(path, table.layout.separator)
    if encoding in code_page.CODE_PAGES:
        table = code_page.reread(table, encoding)
    return table, names


def _lines(path: Path, content: _Content) -> Iterator[Line]:
    if not content.is_bare:
        table, names = _open(path, content.encoding)
        for line, cells in table.records():
            row = dict.fromkeys(COLUMNS, "")
            row |= {name: unguarded(cell) for name, cell in zip(names, cells, strict=False) if name}
            yield Line(line, row["specimen"], row["life_km"], row["status"], row["note"], row["log"])


def rows_of(path: Path) -> Iterator[Line]:
    return _lines(path, _Content.of(path))


def row_of(path: Path, specimen: str) -> Line | None:
    """The specimen's row, even if a spreadsheet has put '?' for the letters that its code page lacks."""
    content = _Content.of(path, specimen)
    rows = {row.specimen: row for row in reversed(list(_lines(path, content)))}
    return next((rows[name] for name in code_page.spellings(specimen) if name in rows), None)


def row_of_log(path: Path, log: Path, closed: LifeRow) -> Line | None:
    """The row with which a log was closed, even if its specimen has been given another name there."""
    if row := row_of(path, closed["specimen"]):
        return row
    for row in rows_of(path):
        if row.log and (path.parent / row.log).resolve() == log.resolve():
            with suppress(ValueError):  # the file's name may have served another specimen before
                if math.isclose(float(row.life_km.replace(",", ".")), closed["life_km"], rel_tol=1e-3):
                    return row
    return None


def _widened(text: str, table: DelimitedTable, added: list[str]) -> tuple[str, int]:
    """An older table with more columns after its last, and how many it had. No cell of it changes."""
    separator = table.layout.separator
    lines = list(io.StringIO(text, newline=""))
    records = [record for record in table.records() if record.line <= len(lines)]
    width = max([len(table.columns), *(len(record.cells) for record in records)])

    def extend(index: int, cells: list[str]) -> None:
        line = lines[index].rstrip("\r\n")
        lines[index] = separator.join([line, *cells]) + lines[index][len(line) :]

    header = max(n for n in range(table.layout.data_line - 1) if "life km" in fold(lines[n]))
    extend(header, [""] * (width - 1 - lines[header].count(separator)) + added)
    next_lines = [record.line for record in records[1:]] + [len(lines) + 1]
    for record, next_line in zip(records, next_lines, strict=False):
        if any(record.cells):
            extend(next_line - 2, [""] * (width - len(record.cells) + len(added)))
    return "".join(lines), width


def _extended(path: Path, row: LifeRow) -> bytes:
    content = _Content.of(path, row["specimen"])
    text, encoding = content.text.rstrip("\r\n\0"), content.encoding
    cells = cast(Mapping[str, Cell], row)
    ending = "\r\n" if "\r\n" in content.text else "\n"
    if content.is_bare:
        text = ",".join(COLUMNS)
        line = csv_line(cells.get(name) for name in COLUMNS)
    else:
        table, names = _open(path, encoding)
        mark = table.decimal_mark([table.columns[names.index(name)] for name in ("life_km", "load_n", "c_n")])
        if added := [name for name in COLUMNS if name not in names]:
            text, width = _widened(text, table, added)
            names = [*names, *[None] * (width - len(names)), *added]
        line = csv_line((cells.get(name or "") for name in names), table.layout.separator, mark)
    if encoding == "utf-8" and not line.isascii():
        encoding = "utf-8-sig"  # without the mark, Excel garbles UTF-8
    try:
        return (text + ending + line[:-1] + ending).encode(encoding, "surrogateescape")
    except UnicodeError:
        raise InputError(f"the code page of {path} cannot hold this row. Save it as 'CSV UTF-8'.") from None


def _check_read_back(trial: Path, path: Path, row: LifeRow) -> None:
    from splinelife.weibull import LifeOptions, read_lives

    try:
        last = read_lives(trial, LifeOptions(load="none")).specimens[-1]
    except InputError as error:
        raise InputError(str(error).replace(str(trial), str(path))) from None
    same_life = abs(last.life - row["life_km"]) <= 1e-9 * row["life_km"]
    written = row_of(trial, row["specimen"]) if row["specimen"] else None
    if not (same_life and written and written.number == last.line):
        raise InputError(f"a row at the end of {path} would not be read. Remove what stands below its table.")


def add_row(path: Path, row: LifeRow, check: Callable[[], None] | None = None) -> None:
    """Add a specimen, in one step, and only if `weibull` would read it back.

    `check` may refuse it, and runs while nobody else can add one.
    """
    with claimed(path, _WAIT_S):
        if earlier := row_of(path, row["specimen"]):
            raise InputError(
                f"{path} has '{row['specimen']}' already, on line {earlier.number}: {earlier.status} at "
                f"{earlier.life_km} km. To close it anew, delete that row."
            )
        if check:
            check()
        try:
            with staged(path, _extended(path, row)) as trial:
                _check_read_back(trial, path, row)
        except OSError as error:
            raise cannot_write(path, error) from None
