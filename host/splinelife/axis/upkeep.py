"""The axis file's keys for greasing, saving and staying alive."""

from collections.abc import Mapping

from splinecore.shapes import LubricationSettings, Settings
from splinelife.axis.keys import Pin
from splinelife.tomlfile import Table

TABLES: tuple[str, ...] = ()
"""The top-level tables that `add_settings` reads."""
PINS: Mapping[str, Mapping[str, Pin]] = {}
"""For each section of the settings, its keys that name a pin. They enter the checks of the pins."""


def add_settings(settings: Settings, file: Table) -> None:
    """Add what the file gives in TABLES. A file without them keeps the settings that it has always had."""


def lubrication(table: Table) -> LubricationSettings:
    table.allow("interval_km", "interval_days", "warning")
    return {
        "interval_km": table.number("interval_km", 100, high=1e9),
        "interval_days": table.number("interval_days", 180, high=36500),
        "warning": table.number("warning", 0.9, high=1),
    }
