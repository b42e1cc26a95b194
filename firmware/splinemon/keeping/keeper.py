"""Keeper: holds a Monitor's state and the flash in step."""

import json

from splinecore import book
from splinecore.status import finish
from splinemon.compat import const
from splinemon.keeping.encoding import dump, dump_pieces, dump_steps, load_pieces
from splinemon.keeping.increment import encode_steps
from splinemon.keeping.recovery import recover
from splinemon.keeping.store import Store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import Book, State, Status, Steps
    from splinecore.totals import Totals
    from splinecore.upkeep import Upkeep
    from splinemon.counting.monitor import Monitor

_IDLE_SAVE_MS = const(300_000)  # powered time alone is worth a write once there is this much
_EMPTY_BOOK = b'{"settings":null,"log":[],"parts":[],"requests":[]}'


def _signature(totals: "Totals", upkeep: "Upkeep", status: "Status") -> tuple[object, ...]:
    """What is worth a write as soon as it changes."""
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
        self._saved_ms = 0  # and its powered time
        self.own_settings = monitor.settings is not None  # the user's program gave them
        self.settings_text = json.dumps(monitor.settings) if self.own_settings else None
        self.settings_problem: str | None = None
        self.failure: str | None = None  # why the last write failed
        found = recover(self._store, self.own_settings)
        self._booked = found.booked is True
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
        self._saved_ms = totals.time_ms
        self._saved = _signature(totals, upkeep, finish(self._monitor.status_steps(totals, upkeep, [])))

    def faults(self) -> list[str]:
        if self._store.newer:
            return ["newer_format"]
        return ["storage_fault"] if self.failure else []

    def problems(self) -> list[str]:
        return [text for text in (self.failure, self.settings_problem) if text]

    def note_failure(self, error: Exception) -> None:
        if isinstance(error, MemoryError):  # there may be no room for a text of its own
            self.failure = "cannot write to flash: out of memory"
        else:
            self.failure = "cannot write to flash: %s" % error

    def unsaved(self, totals: "Totals", upkeep: "Upkeep", status: "Status") -> bool:
        changed = (
            _signature(totals, upkeep, status) != self._saved
            or totals.time_ms - self._saved_ms >= _IDLE_SAVE_MS
        )
        return (changed or self.failure is not None) and not self._store.newer

    def _state(self, totals: "Totals", upkeep: "Upkeep") -> "State":
        state = book.state_of(totals, upkeep)
        state["booked"] = self._store.has_books()
        return state

    def write_steps(
        self,
        totals: "Totals",
        upkeep: "Upkeep",
        status: "Status",
        whole: bool,
        may_write: "Callable[[], bool]",
    ) -> "Steps[bool]":
        """Save this state: as an increment where one will do. Returns False if `may_write` has said no meanwhile."""
        state = self._state(totals, upkeep)
        base = None if whole or self.failure else self._store.base()
        increment = (yield from encode_steps(json.loads(base[1]), state)) if base else None
        if not may_write():
            return False
        if not (base and increment and self._store.save_increment(base[0], increment)):
            payload = yield from dump_steps(state)
            if not may_write():
                return False
            self._store.save_totals(payload)
        self._saved = _signature(totals, upkeep, status)
        self._saved_ms = totals.time_ms
        self.failure = None
        return True

    def read_book(self) -> "Book":
        """The latest book. A new board's has no totals or upkeep. Raises OSError."""
        content: Book = load_pieces(self._store.book_payload() or [_EMPTY_BOOK])
        return content

    def book_text(self) -> list[bytes]:
        """The same as JSON. An unreadable book is an empty one: that is when a backup of the totals matters most."""
        try:
            return self._store.book_payload() or [_EMPTY_BOOK]
        except OSError:
            self.failure = "cannot read the service log from flash"
            return [_EMPTY_BOOK]

    def commit(self, new_book: "Book", totals: "Totals", upkeep: "Upkeep") -> None:
        """Write a changed book with its state, and only then adopt it. On OSError nothing has changed."""
        monitor, store = self._monitor, self._store
        new_book["totals"] = totals.to_dict()
        new_book["upkeep"] = upkeep.to_dict()
        book.check(new_book)
        before = store.sequence
        self.failure = None
        try:
            while store.lacks_totals():  # so that a missing copy always means damage
                store.save_totals(dump(self._state(monitor.base, monitor.upkeep)))
            store.save_book(dump_pieces(new_book))
            if not self._booked:  # from now on, a missing book means damage
                store.save_totals(dump(self._state(totals, upkeep)))
                self._booked = True
        except OSError as error:
            self.note_failure(error)
        finally:  # also on Ctrl-C, or the save that follows it would undo the book
            done = store.holds_book_after(before)
            if done:
                monitor.adopt(totals, upkeep)
                self.requests = new_book["requests"]
        if not done:
            raise OSError(self.failure)
        self._go_on_from(totals, upkeep, new_book["settings"])
