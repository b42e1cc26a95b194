"""The commands that change what is stored. Each is one entry in the service log, and one write."""

import json

from splinecore import book, model
from splinecore.status import status_of
from splinecore.totals import Totals, whole
from splinecore.upkeep import Upkeep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinemon.device import Device

EVENTS = {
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
    upkeep.forget_recent(totals)
    _clear(upkeep, ["history_lost"])
    return totals


def _restore(new_book: "Json", counted: Totals, now_s: int | None, args: "Json") -> tuple[Totals, Upkeep]:
    backup = args["book"]
    backup["requests"] = []
    book.check(backup)
    totals, upkeep = book.read_state(backup)
    if args.get("add"):
        totals = book.merged(totals, counted)
    if now_s is not None:
        upkeep.contact(now_s, totals.time_ms)
    new_book["log"], new_book["parts"] = backup["log"], backup["parts"]
    new_book["settings"] = backup["settings"] or new_book["settings"]
    return totals, upkeep


def perform(device: "Device", verb: str, args: "Json", ident: str | None = None) -> None:
    """Carry out one command, wholly or not at all. Raises ValueError for a bad one, OSError if the flash fails."""
    monitor, keeper = device.monitor, device.keeper
    note = book.check_note(args.get("note", ""))
    monitor.fold()
    totals, upkeep = monitor.base.copy(), monitor.upkeep.copy()
    new_book = json.loads(keeper.book_payload())
    if not keeper.own_settings:
        new_book["settings"] = keeper.settings_text or new_book["settings"]
    stored_settings = new_book["settings"]
    now_s = args["now"] if "now" in args else upkeep.now_s(totals.time_ms)
    used = status_of(totals, monitor.settings)["life_used"]
    entry = {
        "event": EVENTS[verb],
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
        upkeep.lubricate(totals, now_s)
    elif verb == "replaced":
        part = entry.copy()
        part["model"] = monitor.settings["spline"]["model"] if monitor.settings else ""
        part["totals"] = totals.to_dict(False)
        new_book["parts"] = (new_book["parts"] + [part])[-book.MAX_PARTS :]
        totals, upkeep = Totals(), Upkeep()
        upkeep.lubricate(totals, now_s)
    elif verb == "acknowledge":
        entry["alarms"] = [name for name in upkeep.latched if name in args["alarms"]]
        if not entry["alarms"]:
            return
        _clear(upkeep, args["alarms"])
    elif verb == "correct":
        totals = _correct(totals, upkeep, args)
    else:
        totals, upkeep = _restore(new_book, totals, now_s, args)
    if verb in ("correct", "restore"):
        entry["new_distance"] = totals.distance
    new_book["log"] = (new_book["log"] + [entry])[-book.MAX_EVENTS :]
    new_book["requests"] = (keeper.requests + [ident])[-book.MAX_REQUESTS :] if ident else keeper.requests
    if keeper.own_settings or new_book["settings"] == stored_settings:
        keeper.commit(new_book, totals, upkeep)
        return
    try:
        problems = device.wire(_settings(new_book["settings"]))
        if problems:
            raise ValueError("the board cannot use these settings: " + "; ".join(problems))
        keeper.commit(new_book, totals, upkeep)
    finally:
        device.wire(monitor.settings)
