"""What a user may state about a log. This module imports nothing heavy, so the command line can use it."""

import math
from dataclasses import dataclass

from splinelife.errors import InputError

NO_COLUMN = "none"


@dataclass(frozen=True)
class LogOptions:
    """A column is given by its name or its number from 1; "none" leaves it out. None means: find it."""

    position: str | None = None
    load: str | None = None
    torque: str | None = None
    time: str | None = None
    speed: str | None = None
    position_unit: str | None = None
    load_unit: str | None = None
    torque_unit: str | None = None
    time_unit: str | None = None
    speed_unit: str | None = None
    speed_mm_s: float | None = None
    rate_hz: float | None = None
    decimal: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for flag, value in (("--speed-mm-s", self.speed_mm_s), ("--rate-hz", self.rate_hz)):
            if value is not None and not (math.isfinite(value) and 1e-9 <= value <= 1e9):
                raise InputError(f"{flag} must be a number from 1e-9 to 1e9, not {value}.")
        sources = [name for name in (self.position, self.speed) if name and name.lower() != NO_COLUMN]
        if len(sources) + (self.speed_mm_s is not None) > 1:
            raise InputError(
                "travel has one source. Give one of --position, --speed-column and --speed-mm-s."
            )
        if self.rate_hz and self.time and self.time.lower() != NO_COLUMN:
            raise InputError("time has one source. Give --time or --rate-hz, not both.")


AUTOMATIC = LogOptions()
