"""Dates and times of day, as seconds."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from splinelife.logs.table import Floats

if TYPE_CHECKING:
    import polars

DAY_S = 86400.0

# A comma stands wherever a point may, since the fast reader swaps the two in a file with decimal commas.
_PATTERN = (
    r"(?i)^\s*(?:(?:(?<year>\d{4})[-/.,](?<month>\d\d?)[-/.,](?<day>\d\d?)"
    r"|(?<day2>\d\d?)[.,](?<month2>\d\d?)[.,](?<year2>\d{4})"
    r"|\d\d?[-/.,]\d\d?[-/.,]\d{2,4})[T ,.]+)?"
    r"(?<hour>\d+):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))?\s*(?:(?<half>[ap])m)?"
    r"\s*(?:z|utc|(?<zone>[+-]\d\d):?(?<zone_minute>\d\d)?)?\s*$"
)


def clock_seconds(cells: "Sequence[str] | polars.Series") -> Floats:
    """Seconds for each clock reading; NaN where there is none.

    A date counts if its order is certain (2024-03-01, 01.03.2024). Of 01/03/2024 only the time of day counts.
    """
    import polars as pl

    parts = pl.Series(cells, dtype=pl.String).str.extract_groups(_PATTERN).struct.unnest()

    def field(*names: str, default: float = 0) -> Floats:
        text = pl.coalesce(*names).str.replace(",", ".", literal=True)
        return parts.select(text.cast(pl.Float64, strict=False).fill_null(default)).to_series().to_numpy()

    months = (field("year", "year2", default=1970) - 1970) * 12 + field("month", "month2", default=1) - 1
    days = months.astype(np.int64).astype("datetime64[M]").astype("datetime64[D]").astype(np.float64)
    days += field("day", "day2", default=1) - 1
    half = parts["half"].str.to_lowercase().fill_null("")
    hour = field("hour", default=np.nan)
    hour = np.where((half != "").to_numpy(), hour % 12 + 12 * (half == "p").to_numpy(), hour)
    zone = field("zone")
    minutes = (hour - zone) * 60 + field("minute") - np.copysign(field("zone_minute"), zone)
    return np.asarray(days * DAY_S + minutes * 60 + field("second"))
