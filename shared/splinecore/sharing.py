"""What several axes on one board may not have in common. The board and the PC both check this."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import Settings

MAX_AXES = 4
_BUS_KEYS = ("uart", "baud", "parity", "pin_tx", "pin_rx", "pin_direction")
# Axes may share a Modbus port, an SPI bus, and the inputs that concern the whole board or machine.
_SHARED_TABLES = ("modbus", "power_fail")
_SHARED_PINS = ("pin_sck", "pin_mosi", "pin_miso")


def _pins(settings: "Settings") -> dict[object, tuple[str, str]]:
    """Each pin in use, with its table and key."""
    found = {}
    tables: Any = settings
    for name, table in tables.items():
        if isinstance(table, dict):
            for key, pin in table.items():
                if key.startswith("pin") and pin is not None:
                    found[pin] = name, key
    return found


def _pin_clash(ours: "Settings", theirs: "Settings") -> str | None:
    taken = _pins(theirs)
    for pin, (table, key) in _pins(ours).items():
        if pin not in taken:
            continue
        shared = (table in _SHARED_TABLES and taken[pin][0] == table) or key in _SHARED_PINS
        if not (shared and taken[pin][1] == key):
            return "%s.%s is pin %s, which '%s' uses too" % (table, key, pin, theirs["name"])
    return None


def _modbus_clash(ours: "Settings", theirs: "Settings") -> str | None:
    bus: Any = ours.get("modbus")
    other_bus: Any = theirs.get("modbus")
    if not (bus and other_bus):
        return None
    if bus["address"] == other_bus["address"]:
        return "modbus.address is %d, which '%s' uses too" % (bus["address"], theirs["name"])
    for key in _BUS_KEYS:
        if bus[key] != other_bus[key]:
            return "modbus.%s must be the same as for '%s', as they share one port" % (key, theirs["name"])
    return None


def clash(ours: "Settings", theirs: "Settings") -> str | None:
    """Why the first axis cannot be on one board with the second, if so."""
    if ours["name"] == theirs["name"]:
        return "another axis on the board is named '%s' too" % ours["name"]
    unit = ours["position"].get("unit")
    if unit is not None and unit == theirs["position"].get("unit"):
        return "position.unit is %d, which '%s' uses too; give each axis its own" % (unit, theirs["name"])
    return _pin_clash(ours, theirs) or _modbus_clash(ours, theirs)
