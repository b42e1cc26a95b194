"""Keeper: holds a Monitor's state and the flash in step."""

import json

from splinecore import book
from splinecore.status import finish
from splinemon.compat import const
from splinemon.keeping.encoding import dump
from splinemon.keeping.recovery import recover
from splinemon.keeping.store import Store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Book, Status
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.counting.monitor import Monitor

_EMPTY_BOOK = b'{"settings":null,"log":[],"parts":[],"requests":[]}'


def _signature(totals: "Totals", upkeep: "Upkeep", status: "Status") -> tuple[object, ...]:
    """What is worth a write. Time alone is not: the next contact with a PC brings it back."""
    return (
        totals.distance,
        totals.peak_load,
        totals.peak_torque,
        upkeep.latched,
        upkeep.learnt,
        upkeep.clock_s is None,
        status["lube_due"],
    )


class Keeper:
    """Making one gives the Monitor the state that the flash holds, and the stored settings unless it has its own."""

    def __init__(self, monitor: "Monitor", folder: str) -> None:
        self._monitor = monitor
        self.folder = folder
        self._store = Store(folder)
        self._saved: tuple[object, ...] = ()  # the signature of what the flash holds
        self.own_settings = monitor.settings is not None  # the user's program gave them
        self.settings_text = json.dumps(monitor.settings) if self.own_settings else None
        self.settings_problem: str | None = None
        self.failure: str | None = None  # why the last write failed
        found = recover(self._store)
        self.requests = found.requests  # the IDs of the latest commands
        monitor.adopt(found.totals, found.upkeep)
        self._go_on_from(found.totals, found.upkeep, found.settings_text)

    def _go_on_from(self, totals: "Totals", upkeep: "Upkeep", settings_text: str | None) -> None:
        """This is what the flash holds now."""
        upkeep = upkeep.copy()  # the Monitor's may gain an alarm when it is configured
        if settings_text and settings_text != self.settings_text and not self.own_settings:
            try:
                self._monitor.configure(json.loads(settings_text))
                self.settings_text = settings_text
                self.settings_problem = None
            except ValueError as error:
                self.settings_problem = str(error)
        self._saved = _signature(totals, upkeep, finish(self._monitor.status_steps(totals, upkeep, [])))

    def faults(self) -> list[str]:
        if self._store.newer:
            return ["newer_format"]
        return ["storage_fault"] if self.failure else []

    def problems(self) -> list[str]:
        return [text for text in (self.failure, self.settings_problem) if text]

    def note_failure(self, error: Exception) -> None:
        self.failure = "cannot write to flash: %s" % (
            "out of memory" if type(error) is MemoryError else error
        )

    def unsaved(self, totals: "Totals", upkeep: "Upkeep", status: "Status") -> bool:
        changed = _signature(totals, upkeep, status) != self._saved
        return (changed or self.failure is not None) and not self._store.newer

    def write(self, payload: bytes, totals: "Totals", upkeep: "Upkeep", status: "Status") -> bool:
        """Save this state, whose JSON is `payload`. A failure becomes an alarm, not an exception."""
        try:
            self._store.save_totals(payload)
        except (OSError, ValueError) as error:
            self.failure = "cannot write to flash: %s" % error
            return False
        self._saved = _signature(totals, upkeep, status)
        self.failure = None
        return True

    def read_book(self) -> "Book":
        """The latest book. A new board's has no totals or upkeep. Raises OSError."""
        content: Book = json.loads(self._store.book_payload() or _EMPTY_BOOK)
        return content

    def book_text(self) -> bytes:
        """The same as JSON. An unreadable book is an empty one: that is when a backup of the totals matters most."""
        try:
            return self._store.book_payload() or _EMPTY_BOOK
        except OSError:
            self.failure = "cannot read the service log from flash"
            return _EMPTY_BOOK

    def commit(self, new_book: "Book", totals: "Totals", upkeep: "Upkeep") -> None:
        """Write a changed book with its state, and only then adopt it. On OSError nothing has changed."""
        monitor, store = self._monitor, self._store
        new_book["totals"] = totals.to_dict()
        new_book["upkeep"] = upkeep.to_dict()
        book.check(new_book)
        payload = dump(new_book)
        before = store.sequence
        self.failure = None
        try:
            while store.lacks_totals():  # so that a missing copy always means damage
                store.save_totals(dump(book.state_of(monitor.base, monitor.upkeep)))
            store.save_book(payload)
        except OSError as error:
            self.failure = "cannot write to flash: %s" % error
        finally:  # also on Ctrl-C, or the save that follows it would undo the book
            done = store.holds_book_after(before)
            if done:
                monitor.adopt(totals, upkeep)
                self.requests = new_book["requests"]
        if not done:
            raise OSError(self.failure)
        self._go_on_from(totals, upkeep, new_book["settings"])
