"""What a user may state about a log. This module imports nothing heavy, so the command line can use it."""

import math
from dataclasses import dataclass

from splinelife.errors import InputError

NO_COLUMN = "none"
SCALE_UNITS = {"position": "mm", "load": "N", "torque": "N·m"}
MAX_DEADBAND_MM = 10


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
    side_load: str | None = None
    payload: str | None = None
    position_scale: float | None = None  # mm for one unit of the column
    load_scale: float | None = None  # N, for the side load too
    torque_scale: float | None = None  # N·m
    deadband_mm: float | None = None

    def __post_init__(self) -> None:
        for flag, value in (("--speed-mm-s", self.speed_mm_s), ("--rate-hz", self.rate_hz)):
            if value is not None and not (math.isfinite(value) and 1e-9 <= value <= 1e9):
                raise InputError(f"{flag} must be a number from 1e-9 to 1e9, not {value}.")
        self._check_scales()
        if self.deadband_mm is not None and not 0 <= self.deadband_mm <= MAX_DEADBAND_MM:
            raise InputError(f"--deadband-mm must be from 0 to {MAX_DEADBAND_MM}, not {self.deadband_mm}.")
        sources = [name for name in (self.position, self.speed) if name and name.lower() != NO_COLUMN]
        if len(sources) + (self.speed_mm_s is not None) > 1:
            raise InputError(
                "travel has one source. Give one of --position, --speed-column and --speed-mm-s."
            )
        if self.rate_hz and self.time and self.time.lower() != NO_COLUMN:
            raise InputError("time has one source. Give --time or --rate-hz, not both.")

    def _check_scales(self) -> None:
        for quantity in SCALE_UNITS:
            scale = self.scale_of(quantity)
            if scale is None:
                continue
            if not 1e-12 <= abs(scale) <= 1e9:
                raise InputError(f"--{quantity}-scale must be from 1e-12 to 1e9 in size, not {scale}.")
            if self.unit_of(quantity):
                raise InputError(
                    f"give --{quantity}-unit or --{quantity}-scale, not both. "
                    f"The scale is in {SCALE_UNITS[quantity]} for one unit of the column."
                )

    def column_of(self, role: str) -> str | None:
        column: str | None = getattr(self, role, None)
        return column

    def unit_of(self, quantity: str) -> str | None:
        unit: str | None = getattr(self, f"{quantity}_unit", None)
        return unit

    def scale_of(self, quantity: str) -> float | None:
        scale: float | None = getattr(self, f"{quantity}_scale", None)
        return scale

    def leaves_out(self, role: str) -> bool:
        return (self.column_of(role) or "").lower() == NO_COLUMN


AUTOMATIC = LogOptions()
