"""One cell of a table: a number in some country's spelling, a clock reading, a word or nothing."""

import math
import re
import unicodedata
from typing import Literal

from splinelife.logs.units import is_unit

Kind = Literal["number", "clock", "text", "empty"]

MAX_NUMBER_CHARACTERS = 100

_MISSING = re.compile(r"|[-–—?.]+|[+-]?(nan|inf|infinity)|n/?a|null|none|#[a-z/0]+[!?]?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T\s,]+\d\d?:\d\d|\d+:\d\d:\d\d)[\d:.,+\-\s]*(?i:[ap]m|z|utc)?"
)
_WITH_UNIT = re.compile(r"([-+−]?[\d.,' ’]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,+-].{0,11})")
_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([, '’])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?")
_SWAP_MARKS = str.maketrans(",.", ".,")

# Labels of the rows that spreadsheets and test software put below their data.
SUMMARY_LABEL = (
    r"(?i)^\s*(mean|average|avg|median|min|minimum|max|maximum|sum|total|totals|std ?dev|"
    r"standard deviation|mittelwert|summe|moyenne)[\s:.]*$"
)


def number(cell: str, decimal: str) -> float | None:
    """The value of a cell whose decimal mark is `decimal`. Thousands may be grouped, in threes.

    >>> number("1.234,5", ","), number("1,234.5", "."), number("1,5", ".")
    (1234.5, 1234.5, None)
    """
    if len(cell) > MAX_NUMBER_CHARACTERS:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if decimal == ",":
        cell = cell.translate(_SWAP_MARKS)
    if not _PLAIN.fullmatch(cell):
        grouped = _GROUPED.fullmatch(cell)
        if not grouped:
            return None
        cell = cell.replace(grouped[1], "")
    value = float(cell)
    return value if math.isfinite(value) else None


def split_unit(cell: str) -> tuple[str, str]:
    """'12.5 mm' as ('12.5', 'mm'). Any other cell comes back whole, with no unit."""
    found = len(cell) <= MAX_NUMBER_CHARACTERS and _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", cell))
    return (found[1], found[2]) if found and is_unit(found[2]) else (cell, "")


def readings(cell: str) -> tuple[float | None, float | None]:
    """The cell's value with a decimal point, and with a decimal comma."""
    digits = split_unit(cell)[0]
    return number(digits, "."), number(digits, ",")


def kind_of(cell: str) -> Kind:
    if len(cell) > MAX_NUMBER_CHARACTERS:
        return "text"
    if _PLAIN.fullmatch(cell):
        return "number"
    if _MISSING.fullmatch(cell):
        return "empty"
    if cell[0].isalpha():
        return "text"
    if _CLOCK.fullmatch(cell):
        return "clock"
    return "text" if readings(cell) == (None, None) else "number"
