"""The commands that change what is stored. Each works out a new book and state, with one entry in the log."""

import json

from splinecore import book, model
from splinecore.status import status_of
from splinecore.totals import Totals, whole
from splinecore.upkeep import Upkeep, forget_recent, lubricate
from splinemon.axis import undo
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, TypedDict

    from splinecore.shapes import Book, Event, Settings, Undo
    from splinemon.counting.monitor import Monitor
    from splinemon.keeping.keeper import Keeper

    class Arguments(TypedDict, total=False):
        """Those of any command. docs/protocol.md says which takes which."""

        now: int
        note: str
        settings: str
        alarms: list[str]
        distance: int
        load: int | None
        since_lube: int | None
        add: bool
        book: Book
        at: int


def checked_settings(text: str) -> "Settings":
    settings: Settings = json.loads(text)
    model.check(settings)
    return settings


def _used_ppb(totals: Totals, settings: "Settings | None") -> int | None:
    used = status_of(totals, settings)["life_used"]
    return None if used is None else int(used * 1e9)


def _book_to_change(keeper: "Keeper", verb: str, args: "Arguments") -> "Book":
    """A backup with settings replaces all of the stored book, and the heap has no room for the two."""
    if verb == "restore" and args["book"]["settings"]:
        blank: Any = {"settings": None, "log": [], "parts": [], "requests": []}
        return blank  # type: ignore[no-any-return]
    return keeper.read_book()


class Change:
    """A copy of all that is stored, for one command to alter. A method returns whether it changed anything."""

    def __init__(self, monitor: "Monitor", keeper: "Keeper", verb: str, args: "Arguments") -> None:
        self._monitor = monitor
        self._settings = monitor.settings
        self._keeper = keeper
        self._args = args
        self.totals = monitor.base.copy()
        self.upkeep = monitor.upkeep.copy()
        self.book = _book_to_change(keeper, verb, args)
        if not keeper.own_settings:
            self.book["settings"] = keeper.settings_text or self.book["settings"]
        self._settings_before = self.book["settings"]
        self._now_s = args["now"] if "now" in args else self.upkeep.now_s(self.totals.time_ms)
        self.entry: Event = {
            "event": "",
            "time_s": self._now_s,
            "powered_ms": self.totals.time_ms,
            "distance": self.totals.distance,
            "used_ppb": _used_ppb(self.totals, monitor.settings),
            "note": book.check_note(args.get("note", "")),
        }

    def new_settings(self) -> "Settings | None":
        """The settings that this change would put in force, if it brings others."""
        text = self.book["settings"]
        if self._keeper.own_settings or text is None or text == self._settings_before:
            return None
        return checked_settings(text)

    def _clear(self, alarms: list[str]) -> None:
        self.upkeep.latched = [name for name in self.upkeep.latched if name not in alarms]

    def configure(self) -> bool:
        text = self._args["settings"]
        if self._keeper.own_settings:
            raise ValueError("this board's own program gives the settings: change them there")
        if text == self._keeper.settings_text and not self._keeper.failure:
            return False
        checked_settings(text)
        self.book["settings"] = text
        return True

    def lubricated(self) -> bool:
        since_lube = self._args.get("since_lube") or 0
        lubricate(self.upkeep, self.totals, self._now_s, self._args.get("at"), since_lube)
        if "at" in self._args:
            self.entry["done_s"] = self._args["at"]
        return True

    def replaced(self) -> bool:
        part: Any = self.entry.copy()
        part["model"] = self._settings["spline"]["model"] if self._settings else ""
        part["totals"] = self.totals.to_dict(False)
        self.book["parts"] = (self.book["parts"] + [part])[-book.MAX_PARTS :]
        self.totals = Totals()
        self.upkeep = Upkeep()
        lubricate(self.upkeep, self.totals, self._now_s)
        return True

    def acknowledge(self) -> bool:
        cleared = [name for name in self.upkeep.latched if name in self._args["alarms"]]
        self.entry["alarms"] = cleared
        self._clear(cleared)
        return bool(cleared)

    def correct(self) -> bool:
        args = self._args
        since_lube = args.get("since_lube")
        if since_lube is None:
            since_lube = self.totals.distance - self.upkeep.lube_distance
        else:
            whole(since_lube)
        self.totals = book.corrected(self.totals, args["distance"], args.get("load"), bool(args.get("add")))
        self.upkeep.lube_distance = self.totals.distance - since_lube
        forget_recent(self.upkeep, self.totals)
        self._clear(["history_lost"])
        self.entry["new_distance"] = self.totals.distance
        return True

    def restore(self) -> bool:
        backup = self._args["book"]
        backup["requests"] = []
        book.check(backup)
        totals, upkeep = book.read_state(backup)
        if self._args.get("add"):
            totals = book.merged(totals, self.totals)
            forget_recent(upkeep, totals)
            for name in self.upkeep.latched:  # an overload belongs to the travel that is kept
                if name != "history_lost":
                    upkeep.latch(name)
        if self._now_s is not None:
            upkeep.contact(self._now_s, totals.time_ms)
        self.totals = totals
        self.upkeep = upkeep
        self.book["log"] = backup["log"]
        self.book["parts"] = backup["parts"]
        self.book["settings"] = backup["settings"] or self.book["settings"]
        self.entry["new_distance"] = totals.distance
        self.book.pop("undo", None)
        return True

    def reprice(self) -> bool:
        distance = self._args.get("distance")
        self.totals = book.repriced(self.totals, whole(self._args["load"]), distance)
        forget_recent(self.upkeep, self.totals)
        return True

    def strike_peak(self) -> bool:
        self.totals = book.without_peak(self.totals)
        return True

    def undo(self) -> bool:
        last = self.book.pop("undo", None)
        if last is None:
            raise ValueError("there is nothing to undo")
        self.entry["undid"] = last["event"]
        if "settings" in last:
            if self._keeper.own_settings:
                raise ValueError("this board's own program gives the settings: change them there")
            self.book["settings"] = last["settings"]
        if "totals" in last:
            self.totals = undo.totals_without(last["totals"], self.totals)
            self.entry["new_distance"] = self.totals.distance
        if "upkeep" in last:
            self.upkeep = undo.upkeep_without(
                last["upkeep"], last["event"], self.upkeep, self.totals, self._now_s
            )
        if last["event"] == "replaced":
            self.book["parts"] = self.book["parts"][:-1]
        return True

    def note_outcome(self) -> None:
        """Log the life used afterwards, and keep what `undo` needs to take this command back."""
        event = self.entry["event"]
        if event == "corrected" and self.totals.preload != self._monitor.base.preload:
            from splinecore.preload import rerated  # as the Monitor would, but `undo` must know of it

            self.totals = rerated(self.totals, self._monitor.base.preload)
        if event not in ("lubricated", "replaced", "acknowledged"):
            self.entry["new_used_ppb"] = _used_ppb(self.totals, self.new_settings() or self._settings)
        if event in ("acknowledged", "restored", "undone"):
            return
        last: Undo = {"event": event}
        if event == "configured":
            if self._settings_before is None:  # an axis is never left without settings
                self.book.pop("undo", None)
                return
            last["settings"] = self._settings_before
        else:
            last["upkeep"] = self._monitor.upkeep.to_dict()
            if event != "lubricated":
                last["totals"] = undo.change_between(self._monitor.base, self.totals)
        self.book["undo"] = last


# Each command's word in the service log, and what it does.
COMMANDS = {
    "configure": ("configured", Change.configure),
    "lubricated": ("lubricated", Change.lubricated),
    "replaced": ("replaced", Change.replaced),
    "acknowledge": ("acknowledged", Change.acknowledge),
    "correct": ("corrected", Change.correct),
    "restore": ("restored", Change.restore),
    "reprice": ("repriced", Change.reprice),
    "strikepeak": ("peak_struck", Change.strike_peak),
    "undo": ("undone", Change.undo),
}


def plan(
    monitor: "Monitor", keeper: "Keeper", verb: str, args: "Arguments", ident: str | None
) -> Change | None:
    """What a command would store, or None if it changes nothing. Raises ValueError for a bad one."""
    event, carry_out = COMMANDS[verb]
    change = Change(monitor, keeper, verb, args)
    change.entry["event"] = event
    if not carry_out(change):
        return None
    change.note_outcome()
    change.book["log"] = (change.book["log"] + [change.entry])[-book.MAX_EVENTS :]
    requests = keeper.requests + [ident] if ident else keeper.requests
    change.book["requests"] = requests[-book.MAX_REQUESTS :]
    return change
