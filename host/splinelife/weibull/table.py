"""Reading a table of lives. Every specimen matters, so a row that makes no sense is an error."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.cells import SUMMARY_LABEL, kind_of
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.formats import open_table
from splinelife.logs.layout import row_key
from splinelife.logs.table import Column, fold, listing
from splinelife.logs.text import Record
from splinelife.logs.units import FACTORS, identify
from splinelife.weibull import code_page
from splinelife.weibull.columns import KINDS_OF_TRAVEL, OUTCOMES, choose_columns
from splinelife.weibull.options import AUTOMATIC, LifeOptions
from splinelife.weibull.vocabulary import (
    ROLES,
    life_unit,
    role_of,
    says_failed,
    says_yes,
    unit_of,
    yes_is_failure,
)

FORMAT = 1
MAX_ROWS = 100_000


@dataclass(frozen=True)
class Specimen:
    name: str
    life: float
    failed: bool
    count: int
    load_n: float | None
    model: str | None
    c_n: float | None
    entered_km: float = 0.0  # the parts of the life that were not measured, as far as the table says
    unmeasured_km: float = 0.0
    computed_km: float = 0.0
    line: int = 0


@dataclass(frozen=True)
class LifeTable:
    source: str
    specimens: list[Specimen]
    unit: str | None  # of the lives
    columns: dict[str, Column]  # by role: "life", "status", "count", "load", "failures" and "suspensions"
    warnings: list[str]


class _Reader:
    def __init__(self, table: DelimitedTable, options: LifeOptions, warnings: list[str]) -> None:
        self.table = table
        self.options = options
        self.warnings = warnings
        self.extras = {fold(column.name): column for column in table.columns}
        self.columns = choose_columns(table, options)
        self.rows = list(self._rows())
        numeric = [column for role, column in self.columns.items() if role != "status"]
        self.decimal = table.decimal_mark(numeric)

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.table.source}: {message}")

    def _rows(self) -> Iterator[Record]:
        """The rows of specimens: not blank rows, remarks, summaries, or another table below a blank row."""
        layout = self.table.layout
        if layout.above:
            self.warnings.append(
                f"the numbers from line {layout.above[0]} belong to another table, not read."
            )
        width = len(self.table.columns)
        after_blank = False
        rows = 0
        for line, cells in self.table.records():
            filled = [cell for cell in cells if cell]
            if not filled or row_key(cells) in (layout.names, layout.units):
                after_blank = not filled
                continue
            row = Record(line, cells + [""] * (width - len(cells)))
            wordy = all(kind_of(cell) == "text" and says_failed(cell) is None for cell in filled)
            if wordy and after_blank and rows and len(filled) > 1:
                self.warnings.append(f"another table starts at line {line}. Nothing from there on is read.")
                return
            remark = wordy and filled == cells[:1] and (width > 1 or cells[0].startswith(("#", "```")))
            labelled = cells[0].startswith("# ") or re.match(SUMMARY_LABEL, cells[0])
            if remark or (labelled and all(says_failed(cell) is None for cell in filled)):
                self.warnings.append(
                    f"line {line} is a remark or a summary, not a specimen: '{cells[0][:40]}'."
                )
                continue
            if any(cells[width:]) and self.table.columns[-1].kind == "number":
                raise self._error(f"line {line} has more cells than the header. Put commas in quotes.")
            rows += 1
            if rows > MAX_ROWS:
                raise self._error(f"there are over {MAX_ROWS:,} rows. Group equal lives with a count column.")
            after_blank = False
            yield row

    def _number(self, row: Record, column: Column, expected: str, low: float, high: float) -> float:
        value = self.table.value(row, column, self.decimal)
        if not low <= value <= high:
            cell = row.cells[column.index][:40]
            raise self._error(f"line {row.line} has '{cell}' in column {column.label}. Give {expected}.")
        return value

    def _failed(self, row: Record) -> bool:
        column = self.columns.get("status")
        if column is None:
            return True
        cell = row.cells[column.index]
        if cell and (stated := self.options.failed) is not None:
            return fold(cell) == fold(stated) or (
                says_yes(cell) is not None and says_yes(cell) == says_yes(stated)
            )
        if (status := says_failed(cell)) is not None:
            return status
        flag, meaning = says_yes(cell), yes_is_failure(column.name)
        if flag is None or meaning is None:
            raise self._error(
                f"line {row.line} has '{cell[:40]}' in column {column.label}, which does not say 'failed' or "
                "'suspended'. Write one of those, or give the value that means a failure with --failed."
            )
        return flag == meaning

    def _check_status(self) -> None:
        """Taking a suspension for a failure, or the reverse, spoils a fit without a sign."""
        if "failures" in self.columns:
            return
        if "status" in self.columns:
            if self.options.failed is not None and not any(map(self._failed, self.rows)):
                self.warnings.append(f"no row has the status '{self.options.failed}', so none has failed.")
            return
        if self.options.failed is not None:
            raise self._error("--failed needs a status column. Name one with --status.")
        if self.options.status is not None:
            return
        for column in self._unused():
            cells = {row.cells[column.index] for row in self.rows} - {""}
            if cells and all(says_yes(cell) is not None or says_failed(cell) is not None for cell in cells):
                raise self._error(
                    f"column {column.label} may tell failures from suspensions. Name it with --status, "
                    "or give --status none if every specimen failed."
                )
        self.warnings.append("there is no status column, so every row counts as a failure.")

    def _unused(self) -> list[Column]:
        names = ("specimen", "id", "no", "model", "c n", "format", "note", "log", *KINDS_OF_TRAVEL)
        known = [self.extras.get(name) for name in names]
        return [column for column in self.table.columns if column not in (*self.columns.values(), *known)]

    def _load_factor(self) -> float:
        column = self.columns["load"]
        known = identify(self.options.load_unit or column.unit)
        if not known or known[0] != "load":
            raise self._error(
                f"the load column {column.label} has no known unit of load. "
                f"Give --load-unit, one of: {', '.join(FACTORS['load'])}; or give --load none."
            )
        return FACTORS["load"][known[1]]

    def _text(self, row: Record, name: str) -> str:
        cell = row.cells[self.extras[name].index] if name in self.extras else ""
        return re.sub(r"^'(?=['=+\-@\s])", "", cell)  # the guard against a spreadsheet's formulas

    def _count(self, row: Record, column: Column | None) -> int:
        if column is None:
            return 1
        count = self._number(row, column, "a whole number of specimens", 0, 1e9)
        if count % 1:
            raise self._error(f"line {row.line} has a count of {count:g}. Give a whole number.")
        return int(count)

    def _outcomes(self, row: Record) -> Iterator[tuple[bool, Column, int]]:
        """What a row holds: whether they failed, the column of their life, and how many they are."""
        count = self.columns.get("count")
        if "failures" not in self.columns:
            yield self._failed(row), self.columns["life"], self._count(row, count)
            return
        filled = [role for role in OUTCOMES if row.cells[self.columns[role].index] not in ("", "-")]
        if not filled:
            raise self._error(
                f"line {row.line} has neither a failure nor a suspension. Give one, or delete it."
            )
        for role in filled:
            column = self.columns[role]
            if "life" not in self.columns:
                yield OUTCOMES[role], column, self._count(row, count)
            elif specimens := self._count(row, column):
                yield OUTCOMES[role], self.columns["life"], specimens

    def _extra(self, row: Record, name: str, expected: str, low: float) -> float | None:
        return self._number(row, self.extras[name], expected, low, 1e12) if self._text(row, name) else None

    def _specimens(self, row: Record) -> Iterator[Specimen]:
        if "specimen" in self.extras and self._text(row, "format"):
            expected = f"a table of format {FORMAT}, or upgrade splinelife"
            self._number(row, self.extras["format"], expected, FORMAT, FORMAT)
        for failed, column, count in self._outcomes(row):
            life = self._number(row, column, "a life above 0", 1e-30 if failed else 0, 1e30)
            if not (life and count):
                self.warnings.append(f"line {row.line} has a life or a count of 0, and adds nothing.")
                continue
            load_n = None
            if "load" in self.columns:
                expected = "a load above 0, or --load none to fit the lives as they are"
                load_n = self._number(row, self.columns["load"], expected, 1e-9, 1e12) * self._load_factor()
            c_n = self._extra(row, "c n", "a rating above 0", 1e-9)
            model = self._text(row, "model") or None
            entered, unmeasured, computed = (
                self._extra(row, name, "a distance, 0 or more", 0) or 0.0 for name in KINDS_OF_TRAVEL
            )
            name = self._text(row, "specimen")
            yield Specimen(
                name, life, failed, count, load_n, model, c_n, entered, unmeasured, computed, row.line
            )

    def _unit(self) -> str | None:
        if self.options.life_unit:
            return life_unit(self.options.life_unit)
        roles = ["life"] if "life" in self.columns else list(OUTCOMES)
        units = {unit for role in roles if (unit := unit_of(self.columns[role]))}
        if len(units) > 1:
            raise self._error(f"the lives are in {' and in '.join(sorted(units))}. Give them in one unit.")
        return next(iter(units), None)

    def read(self) -> LifeTable:
        self._check_status()
        specimens = [specimen for row in self.rows for specimen in self._specimens(row)]
        if not specimens:
            raise self._error("there are no specimens. Add a row for each.")
        if unused := [column for column in self._unused() if column.kind == "number"]:
            self.warnings.append(f"not used: column {listing(unused)}. See --count and --load.")
        names = Counter(specimen.name for specimen in specimens if specimen.name)
        if twice := [name for name, rows in names.items() if rows > 1]:
            self.warnings.append(f"specimen '{twice[0]}' has more than one row, and each row counts.")
        return LifeTable(self.table.source, specimens, self._unit(), self.columns, self.warnings)


def _in_its_code_page(
    table: DelimitedTable, path: Path, decimal: str | None, warnings: list[str]
) -> DelimitedTable:
    """The table with its specimens' names right. A header that makes sense in a code page has settled that."""
    if any(role_of(column.name) and not column.name.isascii() for column in table.columns):
        return table
    page = code_page.of_file(path)
    if page is None:
        return table
    if page.guessed:
        warnings.append(
            f"the file is not UTF-8, and its text is taken to be {code_page.CODE_PAGES[page.encoding]}. "
            "If names look wrong, save it as 'CSV UTF-8'."
        )
    return code_page.reread(table, page.encoding, decimal)


def read_lives(path: StrPath, options: LifeOptions = AUTOMATIC) -> LifeTable:
    """The specimens in a campaign's table, or in any table with a column of lives."""
    stated = {fold(name) for role in ROLES if (name := getattr(options, role))}

    def recognize(cell: str) -> bool:
        return fold(cell) in stated or (role_of(cell) is not None and says_failed(cell) is None)

    table = open_table(path, recognize, decimal=options.decimal, sheet=options.sheet)
    if not isinstance(table, DelimitedTable):
        raise InputError(f"{path} is a recording, not a table of lives. Give it to 'splinelife replay'.")
    if {"life used", "time utc"} <= {fold(column.name) for column in table.columns}:
        raise InputError(f"{path} holds one specimen's running totals. Give the campaign's life table.")
    warnings: list[str] = []
    table = _in_its_code_page(table, Path(path), options.decimal, warnings)
    return _Reader(table, options, warnings).read()
