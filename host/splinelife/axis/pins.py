"""The pins that an axis uses, and the rule that none has two jobs."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from splinecore import model
from splinecore.shapes import PinName, Settings
from splinelife.axis import health, upkeep
from splinelife.axis.drivers import POSITION_DRIVERS, SENSOR_DRIVERS
from splinelife.axis.keys import Key, Pin
from splinelife.tomlfile import Table

_SPI_BUS = ("spi", "pin_sck", "pin_mosi", "pin_miso")
_SPI_CHIP = ("pin_cs", "pin_ready")
_MODBUS_PINS = {"pin_tx": Pin(output=True), "pin_rx": Pin(), "pin_direction": Pin(output=True)}


@dataclass(frozen=True)
class PinUse:
    key: str  # with its table, as in "load.pin_clock"
    pin: PinName
    needs: Pin


def _uses(name: str, section: Mapping[str, object], keys: Mapping[str, Key]) -> list[PinUse]:
    return [
        PinUse(f"{name}.{key}", cast(PinName, section[key]), kind)
        for key, kind in keys.items()
        if isinstance(kind, Pin) and section.get(key) is not None
    ]


def pin_uses(settings: Settings) -> list[PinUse]:
    """Every pin that the settings name."""
    position = settings["position"]
    uses = _uses("position", position, {**POSITION_DRIVERS[position["driver"]].keys, "pin_home": Pin()})
    for name, sensor, _ in model.sensors(settings):
        uses += _uses(name, sensor, SENSOR_DRIVERS[sensor["driver"]].keys)
    uses += _uses("payload", settings.get("payload", {}), {"pin": Pin()})
    uses += _uses("alarms", settings["alarms"], {"pin": Pin(output=True)})
    if settings["modbus"]:
        uses += _uses("modbus", settings["modbus"], _MODBUS_PINS)
    sections = cast(Mapping[str, Mapping[str, object] | None], settings)
    for table, keys in (*health.PINS.items(), *upkeep.PINS.items()):
        uses += _uses(table, sections.get(table) or {}, keys)
    return uses


def _shared_keys(
    name: str, first: Mapping[str, object], other: str, second: Mapping[str, object], file: Table
) -> list[str]:
    """Two sensors on SPI may share a bus, and two inputs of one converter the whole chip. Gives the second's keys."""
    if "spi" not in first or "spi" not in second:
        return []
    one_chip = (
        first["pin_cs"] == second["pin_cs"] and "input" in first and first["driver"] == second["driver"]
    )
    if not one_chip and first["spi"] != second["spi"]:
        return []
    shared = _SPI_BUS + _SPI_CHIP if one_chip else _SPI_BUS
    for key in shared:
        if first.get(key) != second.get(key):
            file.fail(f"{other}.{key}", f"must equal {name}.{key}, as the two share a bus or a chip.")
    if one_chip and set(str(first["input"]).split("-")) & set(str(second["input"]).split("-")):
        file.fail(f"{other}.input", f'overlaps {name}.input. On one chip, use "AIN0-AIN1" and "AIN2-AIN3".')
    return [f"{other}.{key}" for key in shared]


def check_pins(settings: Settings, file: Table) -> None:
    """Refuse a pin with two jobs."""
    shared = []
    for (name, first, _), (other, second, _) in itertools.combinations(model.sensors(settings), 2):
        shared += _shared_keys(name, first, other, second, file)
    used: dict[PinName, str] = {}
    for use in pin_uses(settings):
        if use.key in shared:
            continue
        if use.pin in used:
            file.fail(use.key, f"is pin {use.pin}, which {used[use.pin]} uses too.")
        used[use.pin] = use.key
