"""Dates and times of day, as seconds."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from splinelife.logs.table import Flags, Floats

if TYPE_CHECKING:
    import polars

DAY_S = 86400.0

# A comma stands wherever a point may, since the fast reader swaps the two in a file with decimal commas.
_PATTERN = (
    r"(?i)^\s*(?:(?:(?P<year>\d{4})[-/.,](?P<month>\d\d?)[-/.,](?P<day>\d\d?)"
    r"|(?P<day2>\d\d?)[.,](?P<month2>\d\d?)[.,](?P<year2>\d{4})"
    r"|\d\d?[-/.,]\d\d?[-/.,]\d{2,4})[T\s,.]+)?"
    r"(?P<hour>\d+):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?:(?P<am>a)|(?P<pm>p))m)?"
    r"\s*(?:z|utc|(?P<zone>[+-]\d\d):?(?P<zone_minute>\d\d)?)?\s*$"
)


def _seconds(field: Callable[[str], Floats], has: Callable[[str], Flags]) -> Floats:
    """`field` gives a group of the pattern as numbers, with NaN where it is absent, and `has` where it is there.

    A date counts if its order is certain (2024-03-01, 01.03.2024). Of 01/03/2024 only the time of day counts.
    """

    def date(name: str, default: float) -> Floats:
        return np.nan_to_num(np.fmax(field(name), field(name + "2")), nan=default)

    months = (date("year", 1970) - 1970) * 12 + date("month", 1) - 1
    days = months.astype(np.int64).astype("datetime64[M]").astype("datetime64[D]").astype(np.float64)
    days += date("day", 1) - 1
    hour, afternoon = field("hour"), has("pm")
    hour = np.where(has("am") | afternoon, hour % 12 + 12 * afternoon, hour)
    zone, zone_minute, second = (np.nan_to_num(field(name)) for name in ("zone", "zone_minute", "second"))
    minutes = (hour - zone) * 60 + field("minute") - np.copysign(zone_minute, zone)
    return np.asarray(days * DAY_S + minutes * 60 + second)


def clock_seconds(cells: Sequence[str]) -> Floats:
    """Seconds for each clock reading; NaN where there is none."""
    matches = list(map(re.compile(_PATTERN).match, cells))

    def texts(name: str) -> list[str]:
        return [(match and match[name]) or "" for match in matches]

    return _seconds(
        lambda name: np.array([float(text.replace(",", ".") or "nan") for text in texts(name)]),
        lambda name: np.array(list(map(bool, texts(name))), bool),
    )


def series_seconds(cells: "polars.Series") -> Floats:
    """As `clock_seconds`, many times faster."""
    parts = cells.str.extract_groups(_PATTERN).struct.unnest()
    return _seconds(
        lambda name: parts[name].str.replace(",", ".", literal=True).cast(float, strict=False).to_numpy(),
        lambda name: parts[name].is_not_null().to_numpy(),
    )
