"""The axis file's keys for the health rules."""

from collections.abc import Mapping

from splinecore.shapes import HealthSettings, Settings
from splinelife.axis.keys import Pin
from splinelife.tomlfile import Table

TABLES: tuple[str, ...] = ("health",)
"""The top-level tables that `add_settings` reads."""
PINS: Mapping[str, Mapping[str, Pin]] = {}
"""For each section of the settings, its keys that name a pin. They enter the checks of the pins."""

_MOST_MINUTES = 7 * 24 * 60  # in ms, this is still a small integer on a board


def add_settings(settings: Settings, file: Table) -> None:
    """Add what the file gives in TABLES. A file without them keeps the settings that it has always had."""
    table = file.table("health")
    table.allow("no_travel_minutes", "no_load_minutes", "no_load_n", "short_strokes", "short_stroke_mm")
    health: HealthSettings = {}
    for minutes in ("no_travel_minutes", "no_load_minutes"):
        if minutes in table:
            health[minutes] = table.integer(minutes, low=0, high=_MOST_MINUTES)
    if "no_load_n" in table:
        health["no_load_n"] = table.number("no_load_n", high=settings["spline"]["c_n"])
    if "short_strokes" in table:
        health["short_strokes"] = table.integer("short_strokes", low=0, high=100_000_000)
    if "short_stroke_mm" in table:
        health["short_stroke_mm"] = table.number("short_stroke_mm", high=settings["position"]["stroke_mm"])
    if health:
        settings["health"] = health
