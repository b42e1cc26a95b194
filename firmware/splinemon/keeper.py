"""Keeper: holds a Monitor's state and the flash in step."""

import json

from splinemon.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinecore.status import Steps
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.monitor import Monitor

EMPTY_BOOK = b'{"settings":null,"log":[],"parts":[],"requests":[]}'


def dump_steps(value: "Json") -> "Steps[bytes]":
    """A dict of dicts as JSON, a key at a time."""
    pieces = []
    for key, item in value.items():
        yield True
        text = (
            (yield from dump_steps(item))
            if type(item) is dict
            else json.dumps(item, separators=(",", ":")).encode()
        )
        pieces.append(b'"' + key.encode() + b'":' + text)
    return b"{" + b",".join(pieces) + b"}"


def signature(totals: "Totals", upkeep: "Upkeep", lube_due: object) -> tuple[object, ...]:
    """What is worth a write. Time alone is not: the next contact with a PC brings it back."""
    return (
        totals.distance,
        totals.peak_load,
        totals.peak_torque,
        upkeep.latched,
        upkeep.clock_s is None,
        lube_due,
    )


class Keeper:
    """splinemon.recovery fills it at boot, and splinemon.maintenance writes the book."""

    def __init__(self, monitor: "Monitor", folder: str) -> None:
        self.store = Store(folder)
        self.own_settings = monitor.settings is not None  # the user's program gave them
        self.settings_text = json.dumps(monitor.settings) if self.own_settings else None
        self.settings_problem: str | None = None
        self.failure: str | None = None  # why the last write failed
        self.requests: list[str] = []  # the IDs of the latest commands
        self.saved: tuple[object, ...] = ()  # the signature of what the flash holds

    def faults(self) -> list[str]:
        return ["newer_format"] if self.store.newer else ["storage_fault"] if self.failure else []

    def unsaved(self, totals: "Totals", upkeep: "Upkeep", status: "Json") -> bool:
        changed = signature(totals, upkeep, status["lube_due"]) != self.saved
        return (changed or self.failure is not None) and not self.store.newer

    def write(self, payload: bytes, totals: "Totals", upkeep: "Upkeep", status: "Json") -> bool:
        """Save this state. A failure becomes an alarm, not an exception."""
        try:
            self.store.save_totals(payload)
        except (OSError, ValueError) as error:
            self.failure = "cannot write to flash: %s" % error
            return False
        self.saved, self.failure = signature(totals, upkeep, status["lube_due"]), None
        return True

    def book_payload(self) -> bytes:
        return self.store.book_payload() or EMPTY_BOOK
