"""Finding the latest state on the flash at boot. It writes nothing."""

import json

from splinecore import book
from splinecore.totals import Totals
from splinecore.upkeep import Upkeep
from splinemon.compat import const
from splinemon.keeping.increment import applied
from splinemon.keeping.store import BOOKS, DAMAGED, MISSING, TOTALS, Store, exists

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Book, State


class Recovered:
    def __init__(self) -> None:
        self.totals = Totals()
        self.upkeep = Upkeep()
        self.settings_text: str | None = None
        self.requests: list[str] = []
        self.booked: bool | None = None  # the totals say that both books were written. Version 1 does not say


def _checked(state: "State") -> "State":
    book.read_state(state)
    return state


def _scan_totals(store: Store, name: str) -> "State | None":
    """One copy: its whole record, with its increment."""
    whole = store.scan(name, lambda payload: _checked(json.loads(payload)))
    later = store.scan_increment(name, lambda data: _checked(applied(whole, data)) if whole else None)
    return later or whole


def _parse_book(payload: bytes) -> "Book":
    content: Book = json.loads(payload)
    book.check(content)
    return content


def _lacks_a_book(store: Store, found: Recovered, own_settings: bool) -> bool:
    missing = [name for name in BOOKS if store.slots[name] == MISSING]
    if found.booked is not None:
        return found.booked and bool(missing)
    # Only a command writes the books. Travel shows that there was one, unless a program gave the settings.
    commanded = found.upkeep.lube_time_ms or (found.totals.distance and not own_settings)
    return len(missing) == 1 or bool(missing and commanded)


def _alarm(store: Store, found: Recovered, own_settings: bool) -> str | None:
    if store.newer or not exists(store.folder):
        return None
    sound = [name for name in TOTALS if store.slots[name] > 0 and name not in store.bad_increments]
    if not sound:
        return "history_lost"  # the folder only ever comes into being with both totals in it
    if len(sound) < 2 or DAMAGED in store.slots.values() or _lacks_a_book(store, found, own_settings):
        return "record_damaged"
    return None


def recover(store: Store, own_settings: bool) -> Recovered:
    """The state from the sound record with the highest sequence number, and the rest from the latest book."""
    found = Recovered()
    state_sequence = 0
    book_sequence = 0
    for name in TOTALS:
        state = _scan_totals(store, name)
        if state and "booked" in state:
            found.booked = bool(found.booked or state["booked"])
        if state and store.slots[name] > state_sequence:
            state_sequence = store.slots[name]
            found.totals, found.upkeep = book.read_state(state)
    for name in BOOKS:
        content = store.scan(name, _parse_book)
        if content and store.slots[name] > book_sequence:
            book_sequence = store.slots[name]
            found.settings_text = content["settings"]
            found.requests = content["requests"]
            if book_sequence > state_sequence:
                found.totals, found.upkeep = book.read_state(content)
        content = None  # a full book is large, and the next is read before this name is bound again
    alarm = _alarm(store, found, own_settings)
    if alarm:
        found.upkeep.latch(alarm)
    if not store.sequence and (alarm or store.newer):
        found.upkeep.gapless = False
    return found
