"""The axis file's keys for greasing, saving and staying alive."""

from collections.abc import Mapping

from splinecore.shapes import ClockSettings, LubricationSettings, Settings, SwitchSettings
from splinelife.axis.keys import Pin, read_pin
from splinelife.tomlfile import Table

TABLES: tuple[str, ...] = ("clock", "button", "power_fail", "watchdog", "keeping")
"""The top-level tables that `add_settings` reads."""
PINS: Mapping[str, Mapping[str, Pin]] = {"button": {"pin": Pin()}, "power_fail": {"pin": Pin()}}
"""For each section of the settings, its keys that name a pin. They enter the checks of the pins."""


def add_settings(settings: Settings, file: Table) -> None:
    """Add what the file gives in TABLES. A file without them keeps the settings that it has always had."""
    if "clock" in file:
        settings["clock"] = _clock(file.table("clock"), bool(settings["modbus"]))
    if "button" in file:
        settings["button"] = _switch(file.table("button"))
    if "power_fail" in file:
        settings["power_fail"] = _switch(file.table("power_fail"))
    if "watchdog" in file:
        table = file.table("watchdog")
        table.allow("timeout_s")
        # A Pico's watchdog waits 8.3 s at the most, and a command's flash writes may take seconds.
        settings["watchdog"] = {"timeout_s": table.integer("timeout_s", 8, low=4, high=8)}
    if "keeping" in file:
        table = file.table("keeping")
        table.allow("unsaved_min", "counting_stopped")
        settings["keeping"] = {
            "unsaved_min": table.number("unsaved_min", 10, low=0, high=7200),
            "counting_stopped": table.flag("counting_stopped", True),
        }


def _clock(table: Table, has_modbus: bool) -> ClockSettings:
    table.allow("modbus", "calendar", "powered_h_per_week")
    if table.flag("modbus", False) and not has_modbus:
        table.fail("modbus", "needs a [modbus] table.")
    return {
        "modbus": table.flag("modbus", False),
        "calendar": table.flag("calendar", False),
        "powered_h_per_week": table.optional_number("powered_h_per_week", low=0.5, high=168),
    }


def _switch(table: Table) -> SwitchSettings:
    table.allow("pin", "active_low")
    return {"pin": read_pin(table, "pin"), "active_low": table.flag("active_low", True)}


def lubrication(table: Table) -> LubricationSettings:
    table.allow("interval_km", "interval_days", "warning")
    return {
        "interval_km": table.number("interval_km", 100, high=1e9),
        "interval_days": table.number("interval_days", 180, high=36500),
        "warning": table.number("warning", 0.9, high=1),
    }
