"""Excel 97 to 2003 workbooks (.xls), through xlrd. A sheet has at most 65,536 rows, and is held as CSV."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.logs.text import Source
from splinelife.logs.xlsx import csv_cell

SIGNATURE = b"\xd0\xcf\x11\xe0"


class _Sheet:
    def __init__(self, text: bytes) -> None:
        self._text = text

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        for start in range(0, len(self._text), size):
            yield self._text[start : start + size], min(1.0, (start + size) / len(self._text))


def _value(cell: Any, date_mode: int) -> object:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, date_mode)
    return None if cell.ctype == xlrd.XL_CELL_ERROR else csv_cell(cell.value)


def sheets(path: StrPath, source: str) -> dict[str, Source]:
    import xlrd

    found: dict[str, Source] = {}
    try:
        with xlrd.open_workbook(path, logfile=io.StringIO()) as book:
            for sheet in book.sheets():
                text = io.StringIO()
                rows = ([_value(cell, book.datemode) for cell in row] for row in sheet.get_rows())
                csv.writer(text, lineterminator="\n").writerows(rows)
                found[sheet.name] = _Sheet(text.getvalue().encode(errors="replace"))
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(
            f"{source} is not a readable .xls workbook, or has a password ({error}). Save it as .xlsx or CSV."
        ) from None
    return found
