"""Finding the latest state on the flash at boot. Loaded only then, and writes nothing."""

import json

from splinecore import book, record
from splinecore.status import finish
from splinemon.keeper import signature
from splinemon.store import BOOKS, DAMAGED, MISSING, TOTALS, Store, exists, read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinemon.keeper import Keeper
    from splinemon.monitor import Monitor


def _scan(store: Store) -> "tuple[Json | None, Json | None]":
    """The record with the latest state, and the latest book."""
    state = latest_book = None
    book_sequence = 0
    for name in TOTALS + BOOKS:
        store.slots[name] = DAMAGED if exists(store.path(name)) else MISSING
        try:
            sequence, payload = record.unpack(read(store.path(name)))
            content = latest_book if latest_book and sequence == book_sequence else json.loads(payload)
            (book.check if name in BOOKS else book.read_state)(content)
        except record.NewerFormat:
            store.newer = True
            continue
        except (OSError, ValueError, KeyError, TypeError, IndexError, OverflowError, RuntimeError):
            continue
        store.slots[name] = sequence
        if sequence > store.sequence:
            store.sequence, state = sequence, content
        if name in BOOKS and sequence > book_sequence:
            book_sequence, latest_book = sequence, content
    return state, latest_book


def _alarm(store: Store) -> str | None:
    if store.newer or not exists(store.folder):
        return None
    sound = [name for name in TOTALS if store.slots[name] > 0]
    if not sound:
        return "history_lost"  # the folder only ever comes into being with both totals in it
    return "record_damaged" if len(sound) < 2 or DAMAGED in store.slots.values() else None


def adopt(keeper: "Keeper", monitor: "Monitor", settings_text: str | None) -> None:
    """The monitor's state is now what the flash holds, and these are the stored settings."""
    if settings_text and settings_text != keeper.settings_text and not keeper.own_settings:
        try:
            settings = json.loads(settings_text)
            monitor.configure(settings)
            keeper.settings_text, keeper.settings_problem = settings_text, None
            settings["scales"] = settings["spline"]["load_factor_bands"] = (
                None  # the board is done with these
            )
        except ValueError as error:
            keeper.settings_problem = str(error)
    status = finish(monitor.status_steps(monitor.base, monitor.upkeep, []))
    keeper.saved = signature(monitor.base, monitor.upkeep, status["lube_due"])


def recover(keeper: "Keeper", monitor: "Monitor") -> None:
    state, stored = _scan(keeper.store)
    if state:
        monitor.base, monitor.upkeep = book.read_state(state)
    alarm = _alarm(keeper.store)
    if alarm:
        monitor.upkeep.latch(alarm)
    if not state and (alarm or keeper.store.newer):
        monitor.upkeep.gapless = False
    if stored:
        keeper.requests = stored["requests"]
    adopt(keeper, monitor, stored["settings"] if stored else None)
