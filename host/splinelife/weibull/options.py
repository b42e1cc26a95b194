"""What a user may state about a table of lives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LifeOptions:
    """A column is given by its name or its number from 1; "none" leaves it out. None means: find it."""

    life: str | None = None
    status: str | None = None
    count: str | None = None
    load: str | None = None
    failed: str | None = None  # the status that means a failure; any other is a suspension
    life_unit: str | None = None
    load_unit: str | None = None
    decimal: str | None = None
    sheet: str | None = None


AUTOMATIC = LifeOptions()
