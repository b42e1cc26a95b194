"""Excel workbooks. A sheet is turned into CSV as it is read, and then read like any other table."""

import csv
import datetime
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from splinelife.errors import InputError
from splinelife.files import StrPath


@contextmanager
def _workbook(path: StrPath, source: str) -> Iterator[Any]:
    import openpyxl

    try:
        with open(path, "rb") as file:  # by name, openpyxl would insist on the extension
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            yield book
    except Exception as error:  # a damaged workbook fails in the zip, the XML or openpyxl, in many ways
        raise InputError(
            f"{source} is not a readable .xlsx workbook ({error}). Unpack it, or save it again as .xlsx or CSV."
        ) from None


def sheet_names(path: StrPath, source: str) -> list[str]:
    with _workbook(path, source) as book:
        return [sheet.title for sheet in book.worksheets]


def csv_cell(value: object) -> object:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float) and repr(value)[-4:-3] == "." and "e" not in repr(value):
        return f"{value}0"  # 1.234 must not pass for 1234 among text cells with decimal commas
    return value


class Sheet:
    def __init__(self, path: StrPath, source: str, name: str) -> None:
        self.path = path
        self.source = source
        self.name = name

    def pieces(self, size: int) -> Iterator[tuple[bytes, float]]:
        with _workbook(self.path, self.source) as book:
            sheet = book[self.name]
            rows, width = sheet.max_row or 0, min(sheet.max_column or 0, 256)
            sheet.reset_dimensions()  # some writers state a wrong size, which would cut the data off
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            for count, row in enumerate(sheet.iter_rows(values_only=True), 1):
                width = max(width, len(row))
                writer.writerow([*map(csv_cell, row), *[None] * (width - len(row))])
                if text.tell() >= min(size, 1 << 18):
                    yield text.getvalue().encode(errors="replace"), count / max(rows, count)
                    text.seek(0)
                    text.truncate()
            yield text.getvalue().encode(errors="replace"), 1.0
