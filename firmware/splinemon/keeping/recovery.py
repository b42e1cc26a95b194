"""Finding the latest state on the flash at boot. It writes nothing."""

import json

from splinecore import book
from splinecore.totals import Totals
from splinecore.upkeep import Upkeep
from splinemon.compat import const
from splinemon.keeping.store import BOOKS, DAMAGED, TOTALS, Store, exists

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Book, State


class Recovered:
    def __init__(self) -> None:
        self.totals = Totals()
        self.upkeep = Upkeep()
        self.settings_text: str | None = None
        self.requests: list[str] = []


def _parse_totals(payload: bytes) -> "State":
    state: State = json.loads(payload)
    book.read_state(state)
    return state


def _parse_book(payload: bytes) -> "Book":
    content: Book = json.loads(payload)
    book.check(content)
    return content


def _alarm(store: Store) -> str | None:
    if store.newer or not exists(store.folder):
        return None
    sound = [name for name in TOTALS if store.slots[name] > 0]
    if not sound:
        return "history_lost"  # the folder only ever comes into being with both totals in it
    return "record_damaged" if len(sound) < 2 or DAMAGED in store.slots.values() else None


def recover(store: Store) -> Recovered:
    """The state from the sound record with the highest sequence number, and the rest from the latest book."""
    found = Recovered()
    state_sequence = 0
    book_sequence = 0
    for name in TOTALS:
        state = store.scan(name, _parse_totals)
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
    alarm = _alarm(store)
    if alarm:
        found.upkeep.latch(alarm)
    if not store.sequence and (alarm or store.newer):
        found.upkeep.gapless = False
    return found
