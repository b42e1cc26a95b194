"""The commands that change what is stored. Each is one entry in the service log, and one write.

Loaded only while one is carried out.
"""

import json

from splinecore import book, model, record
from splinecore.status import finish, status_of
from splinecore.totals import Totals, whole
from splinecore.upkeep import Upkeep, forget_recent, lubricate
from splinemon.folding import fold
from splinemon.keeper import dump_steps
from splinemon.recovery import adopt
from splinemon.store import BOOKS, TOTALS, Store, read
from splinemon.wiring import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinemon.device import Device

_EVENTS = {
    "configure": "configured",
    "lubricated": "lubricated",
    "replaced": "replaced",
    "acknowledge": "acknowledged",
    "correct": "corrected",
    "restore": "restored",
}


def _clear(upkeep: Upkeep, alarms: list[str]) -> None:
    upkeep.latched = [name for name in upkeep.latched if name not in alarms]


def _settings(text: str) -> "Json":
    settings: Json = json.loads(text)
    model.check(settings)
    return settings


def _correct(totals: Totals, upkeep: Upkeep, args: "Json") -> Totals:
    since_lube = args.get("since_lube")
    since_lube = totals.distance - upkeep.lube_distance if since_lube is None else whole(since_lube)
    totals = book.corrected(totals, args["distance"], args.get("load"), bool(args.get("add")))
    upkeep.lube_distance = totals.distance - since_lube
    forget_recent(upkeep, totals)
    _clear(upkeep, ["history_lost"])
    return totals


def _restore(
    new_book: "Json", counted: Totals, latched: list[str], now_s: int | None, args: "Json"
) -> tuple[Totals, Upkeep]:
    backup = args["book"]
    backup["requests"] = []
    book.check(backup)
    totals, upkeep = book.read_state(backup)
    if args.get("add"):
        totals = book.merged(totals, counted)
        forget_recent(upkeep, totals)
        for name in latched:  # an overload belongs to the travel that is kept
            if name != "history_lost":
                upkeep.latch(name)
    if now_s is not None:
        upkeep.contact(now_s, totals.time_ms)
    new_book["log"], new_book["parts"] = backup["log"], backup["parts"]
    new_book["settings"] = backup["settings"] or new_book["settings"]
    return totals, upkeep


def _holds_book(store: Store, after: int) -> bool:
    """Whether a book later than this sequence number reached the flash, however its write ended."""
    for name in BOOKS:
        try:
            if store.slots[name] <= after < record.unpack(read(store.path(name)))[0]:
                store.slots[name] = store.sequence
        except (OSError, ValueError, record.NewerFormat):
            pass
    return max(store.slots[name] for name in BOOKS) > after


def _commit(device: "Device", new_book: "Json", totals: Totals, upkeep: Upkeep) -> None:
    """Write a changed book with its state, and only then adopt it. On OSError nothing has changed."""
    monitor, keeper, store = device.monitor, device.keeper, device.keeper.store
    new_book.update(book.state_of(totals, upkeep))
    book.check(new_book)
    payload = finish(dump_steps(new_book))
    before = store.sequence
    keeper.failure = None
    try:
        while min(store.slots[name] for name in TOTALS) <= 0:  # so that a missing copy always means damage
            store.save_totals(finish(dump_steps(book.state_of(monitor.base, monitor.upkeep))))
        data = store.pack(payload)
        for name in store.by_age(BOOKS):  # the first copy makes it count
            store.put(name, data)
    except OSError as error:
        keeper.failure = "cannot write to flash: %s" % error
    finally:  # also on Ctrl-C, or the save that follows it would undo the book
        done = _holds_book(store, before)
        if done:
            monitor.base, monitor.upkeep, keeper.requests = totals, upkeep, new_book["requests"]
    if not done:
        raise OSError(keeper.failure)
    adopt(keeper, monitor, new_book["settings"])


def perform(device: "Device", verb: str, args: "Json", ident: str | None = None) -> None:
    """Carry out one command, wholly or not at all. Raises ValueError for a bad one, OSError if the flash fails."""
    monitor, keeper = device.monitor, device.keeper
    note = book.check_note(args.get("note", ""))
    fold(monitor)
    totals, upkeep = monitor.base.copy(), monitor.upkeep.copy()
    new_book = json.loads(keeper.book_payload())
    if not keeper.own_settings:
        new_book["settings"] = keeper.settings_text or new_book["settings"]
    stored_settings = new_book["settings"]
    now_s = args["now"] if "now" in args else upkeep.now_s(totals.time_ms)
    used = status_of(totals, monitor.settings)["life_used"]
    entry = {
        "event": _EVENTS[verb],
        "time_s": now_s,
        "powered_ms": totals.time_ms,
        "distance": totals.distance,
        "used_ppb": None if used is None else int(used * 1e9),
        "note": note,
    }
    if verb == "configure":
        if keeper.own_settings:
            raise ValueError("this board's own program gives the settings: change them there")
        if args["settings"] == keeper.settings_text and not keeper.failure:
            return
        _settings(args["settings"])
        new_book["settings"] = args["settings"]
    elif verb == "lubricated":
        lubricate(upkeep, totals, now_s)
    elif verb == "replaced":
        part = entry.copy()
        part["model"] = monitor.settings["spline"]["model"] if monitor.settings else ""
        part["totals"] = totals.to_dict(False)
        new_book["parts"] = (new_book["parts"] + [part])[-book.MAX_PARTS :]
        totals, upkeep = Totals(), Upkeep()
        lubricate(upkeep, totals, now_s)
    elif verb == "acknowledge":
        entry["alarms"] = [name for name in upkeep.latched if name in args["alarms"]]
        if not entry["alarms"]:
            return
        _clear(upkeep, args["alarms"])
    elif verb == "correct":
        totals = _correct(totals, upkeep, args)
    else:
        totals, upkeep = _restore(new_book, totals, upkeep.latched, now_s, args)
    if verb in ("correct", "restore"):
        entry["new_distance"] = totals.distance
    new_book["log"] = (new_book["log"] + [entry])[-book.MAX_EVENTS :]
    new_book["requests"] = (keeper.requests + [ident])[-book.MAX_REQUESTS :] if ident else keeper.requests
    if keeper.own_settings or new_book["settings"] == stored_settings:
        _commit(device, new_book, totals, upkeep)
        return
    try:
        problems = wire(device, _settings(new_book["settings"]))
        if problems:
            raise ValueError("the board cannot use these settings: " + "; ".join(problems))
        _commit(device, new_book, totals, upkeep)
    finally:
        wire(device, monitor.settings)
