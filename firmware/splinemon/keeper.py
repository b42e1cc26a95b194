"""Keeper: holds a Monitor's state and the flash in step."""

import json

from splinecore import book
from splinecore.status import finish
from splinemon.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinecore.status import Steps
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.monitor import Monitor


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


def _signature(totals: "Totals", upkeep: "Upkeep", lube_due: object) -> tuple[object, ...]:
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
    """Loads the stored state into the monitor. A monitor that comes with settings keeps them."""

    def __init__(self, monitor: "Monitor", folder: str) -> None:
        self._monitor = monitor
        self._store = Store(folder)
        self.own_settings = monitor.settings is not None
        self.settings_text = json.dumps(monitor.settings) if self.own_settings else None
        self.settings_problem: str | None = None
        self.failure: str | None = None  # why the last write failed
        state, stored, alarm = self._store.load()
        self.requests: list[str] = stored["requests"] if stored else []
        if stored and stored["settings"] and not self.own_settings:
            try:
                monitor.configure(json.loads(stored["settings"]))
                self.settings_text = stored["settings"]
            except ValueError as error:
                self.settings_problem = str(error)
        if state:
            monitor.base, monitor.upkeep = book.read_state(state)
        if alarm:
            monitor.upkeep.latch(alarm)
            monitor.upkeep.gapless = monitor.upkeep.gapless and state is not None
        self._saved = self._signature_now()

    def _signature_now(self) -> tuple[object, ...]:
        monitor = self._monitor
        status = finish(monitor.status_steps(monitor.base, monitor.upkeep, []))
        return _signature(monitor.base, monitor.upkeep, status["lube_due"])

    def faults(self) -> list[str]:
        return ["newer_format"] if self._store.newer else ["storage_fault"] if self.failure else []

    def unsaved(self, totals: "Totals", upkeep: "Upkeep", status: "Json") -> bool:
        changed = _signature(totals, upkeep, status["lube_due"]) != self._saved
        return (changed or self.failure is not None) and not self._store.newer

    def write(self, payload: bytes, totals: "Totals", upkeep: "Upkeep", status: "Json") -> bool:
        """Save this state. A failure becomes an alarm, not an exception."""
        try:
            self._store.save_totals(payload)
        except (OSError, ValueError) as error:
            self.failure = "cannot write to flash: %s" % error
            return False
        self._saved, self.failure = _signature(totals, upkeep, status["lube_due"]), None
        return True

    def book_payload(self) -> bytes:
        return self._store.book_payload() or json.dumps(book.empty()).encode()

    def commit(self, new_book: "Json", totals: "Totals", upkeep: "Upkeep") -> None:
        """Write a changed book with its state, and only then adopt it. On OSError nothing has changed.

        The monitor must be folded: `totals` takes the place of its base.
        """
        monitor, store = self._monitor, self._store
        new_book.update(book.state_of(totals, upkeep))
        book.check(new_book)
        payload = finish(dump_steps(new_book))
        before = store.sequence
        self.failure = None
        try:
            while not store.whole():
                store.save_totals(finish(dump_steps(book.state_of(monitor.base, monitor.upkeep))))
            store.save_book(payload)
        except OSError as error:
            self.failure = "cannot write to flash: %s" % error
        finally:  # also on Ctrl-C, or the save that follows it would undo the book
            done = store.holds_book(before)
            if done:
                monitor.base, monitor.upkeep, self.requests = totals, upkeep, new_book["requests"]
        if not done:
            raise OSError(self.failure)
        self._saved = self._signature_now()
        if new_book["settings"] != self.settings_text and not self.own_settings and new_book["settings"]:
            try:
                monitor.configure(json.loads(new_book["settings"]))
                self.settings_text, self.settings_problem = new_book["settings"], None
            except ValueError as error:  # stored ones that were bad at boot, and still are
                self.settings_problem = str(error)
