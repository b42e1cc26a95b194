"""The axis file's keys for the health rules."""

from collections.abc import Mapping

from splinecore.shapes import Settings
from splinelife.axis.keys import Pin
from splinelife.tomlfile import Table

TABLES: tuple[str, ...] = ()
"""The top-level tables that `add_settings` reads."""
PINS: Mapping[str, Mapping[str, Pin]] = {}
"""For each section of the settings, its keys that name a pin. They enter the checks of the pins."""


def add_settings(settings: Settings, file: Table) -> None:
    """Add what the file gives in TABLES. A file without them keeps the settings that it has always had."""
