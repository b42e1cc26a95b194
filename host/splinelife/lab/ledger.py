"""A specimen's totals, kept right while the board under them restarts, is corrected, restored or swapped."""

from dataclasses import dataclass, field
from typing import NotRequired, TypedDict

from splinecore.shapes import Event, StoredTotals
from splinecore.totals import FM_PER_KM, PEAKS, Totals, read_totals
from splinelife.client import Board
from splinelife.client.backup import Backup
from splinelife.client.identity import Identity, identify
from splinelife.client.reading import BoardStatus
from splinelife.errors import InputError
from splinelife.totals import advanced, between

MAX_EVENTS = 1000
MAX_BOOTS = 50
REWRITING = frozenset({"corrected", "restored", "repriced", "undone"})
"""The log's words for what changes the totals other than by travel."""


class Stranger(InputError):
    """The board is not the one that has counted the specimen so far."""


@dataclass(frozen=True)
class Look:
    """All that a board knows at one moment."""

    book: Backup
    boot: str
    status: BoardStatus

    @staticmethod
    def at(board: Board) -> "Look":
        reading = board.read()
        return Look(board.backup(), reading.boot, reading.status)

    @property
    def events(self) -> list[Event]:
        return list(self.book.content["log"])

    @property
    def fitted(self) -> list[int | None]:
        """When the present part was put in, which tells it from the parts before and after."""
        parts = self.book.content["parts"]
        if not parts:
            return []
        return [parts[-1]["time_s"], parts[-1]["powered_ms"], parts[-1]["distance"]]


def _km(distance_fm: int) -> str:
    return f"{distance_fm / FM_PER_KM:.6g} km"


def event_word(entry: Event) -> str:
    """An entry of the service log as the `event` column has it: 'lubricated', 'alarm:no_load', 'undone:replaced'."""
    if entry["event"] == "alarm":
        return f"alarm:{'+'.join(entry['alarms'])}"
    if "undid" in entry:
        return f"{entry['event']}:{entry['undid']}"
    return entry["event"]


def _sets_distance(entry: Event) -> bool:
    return "new_distance" in entry and entry.get("undid") not in ("repriced", "peak_struck")


def _without_false_replacements(entries: list[Event]) -> list[Event]:
    """The entries, less each `replaced` that was taken back, and the `undone` that took it back."""
    kept: list[Event] = []
    for entry in entries:
        replacements = [n for n, each in enumerate(kept) if each["event"] == "replaced"]
        if entry.get("undid") == "replaced" and replacements:
            del kept[replacements[-1]]
        else:
            kept.append(entry)
    return kept


@dataclass
class News:
    """What happened between two looks: words for the log's `event` column, and warnings for the user."""

    events: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class StoredLedger(TypedDict):
    totals: StoredTotals
    board: StoredTotals
    base: StoredTotals | None
    name: str
    boot: str
    fitted: list[int | None]
    events: list[Event]
    history_lost: bool
    retired: bool
    earlier_boots: NotRequired[list[str]]


@dataclass
class Ledger:
    totals: Totals  # the specimen's
    board: Totals  # the board's, at the last look
    base: Totals | None  # the board's when the specimen's were zero; None once that has lost its meaning
    name: str
    boot: str
    fitted: list[int | None]
    events: list[Event]  # the board's service log, and what has since dropped out of it
    history_lost: bool
    retired: bool = False  # the board has been told of a new part
    earlier_boots: list[str] = field(default_factory=list)

    @staticmethod
    def start(look: Look, count_earlier: bool) -> "Ledger":
        now = look.book.totals
        base = Totals() if count_earlier else now
        lost = "history_lost" in look.book.alarms
        totals = between(base, now)
        return Ledger(totals, now, base, look.book.name, look.boot, look.fitted, look.events, lost)

    def to_dict(self) -> StoredLedger:
        return {
            "totals": self.totals.to_dict(),
            "board": self.board.to_dict(),
            "base": self.base.to_dict() if self.base else None,
            "name": self.name,
            "boot": self.boot,
            "fitted": self.fitted,
            "events": self.events,
            "history_lost": self.history_lost,
            "retired": self.retired,
            "earlier_boots": self.earlier_boots,
        }

    @staticmethod
    def from_dict(stored: StoredLedger) -> "Ledger":
        return Ledger(
            totals=read_totals(stored["totals"]),
            board=read_totals(stored["board"]),
            base=read_totals(stored["base"]) if stored["base"] else None,
            name=stored["name"],
            boot=stored["boot"],
            fitted=stored["fitted"],
            events=stored["events"],
            history_lost=stored["history_lost"],
            retired=stored["retired"],
            earlier_boots=stored.get("earlier_boots", []),
        )

    def _shared(self, look: Look) -> int:
        """How many entries of the board's service log lie up to the last that we know."""
        return max((n for n, entry in enumerate(look.events, 1) if entry in self.events), default=0)

    def _proven(self, look: Look) -> bool:
        return look.boot == self.boot or identify(self.events, look.events) is Identity.SAME

    def knows(self, look: Look) -> bool:
        """Whether this is the board that has counted so far. In doubt it is not: its travel would be added."""
        if self._proven(look):
            return True
        if "history_lost" in look.book.alarms:
            return look.book.settings is None or look.book.name == self.name
        unmarked = identify(self.events, look.events) is Identity.UNMARKED
        return unmarked and look.book.name == self.name and look.fitted == self.fitted

    def holds_same_part(self, look: Look) -> bool:
        return bool(self._shared(look)) and look.fitted == self.fitted

    def shares_board_with(self, other: "Ledger") -> bool:
        """Whether it is certain that both have followed one board."""
        if {self.boot, *self.earlier_boots} & {other.boot, *other.earlier_boots}:
            return True
        if any(self.fitted[:2]) and self.fitted == other.fitted:
            return True
        return identify(self.events, other.events) is Identity.SAME

    def adopt(self, look: Look) -> News:
        """Go on with another board, whose travel counts from now."""
        self.board = look.book.totals
        self.base = None
        self.name = look.book.name
        self.boot = look.boot
        self.fitted = look.fitted
        self.events = self.events + look.events
        self.history_lost = "history_lost" in look.book.alarms
        self.retired = False
        return News(["new_board"], ["only what this board counts from now on is added to the specimen."])

    def follow(self, look: Look) -> News:
        """Add what the board has counted since the last look. Raises Stranger, and then changes nothing."""
        if not self.knows(look):
            raise Stranger(
                f"the board ('{look.book.name}', {_km(look.book.totals.distance)}) is not the one that has "
                f"counted this specimen ('{self.name}', {_km(self.board.distance)})."
            )
        shared = self._shared(look)
        now = look.book.totals
        fresh = look.events[shared:]
        restores = [n for n, entry in enumerate(fresh) if entry["event"] == "restored"]
        if restores and not shared:  # what stands before the last came with a foreign backup
            fresh = fresh[restores[-1] :]
        standing = _without_false_replacements(fresh)
        retirement = next((entry for entry in standing if entry["event"] == "replaced"), None)
        if retirement:
            fresh = fresh[: fresh.index(retirement)]
            standing = standing[: standing.index(retirement)]
            now = _retired_totals(look, retirement) or self.board
            now.spectrum = self.board.spectrum  # a board keeps none for an earlier part
        elif any(entry.get("undid") == "replaced" for entry in standing):
            self.fitted = look.fitted  # the part from before the log was never taken out

        news = News()
        rebooted = look.boot != self.boot
        if rebooted:
            news.events.append("rebooted")
        news.events += [event_word(entry) for entry in fresh]
        if retirement and not self.retired:
            news.events.append("replaced")
        if not self._proven(look):
            news.warnings.append("the board is known by its name alone. Check that it is the same one.")
        lost = "history_lost" in look.book.alarms
        if rewrites := [entry for entry in standing if _sets_distance(entry)]:
            self._rewritten(now, rewrites, self.holds_same_part(look), news)
        elif lost and not shared and rebooted and (self.events or not self.history_lost):
            self.totals = advanced(self.totals, Totals(), now)
            news.warnings.append(
                "the board has lost its totals. The log keeps its own, and goes on from them."
            )
        elif now.distance >= self.board.distance:
            self.totals = advanced(self.totals, self.board, now)
        else:
            behind = _km(self.board.distance - now.distance)
            news.warnings.append(f"the board came back {behind} behind its last reading. The log keeps them.")
        self._revalued(now, standing, news)

        if rebooted:
            self.earlier_boots = [*self.earlier_boots, self.boot][-MAX_BOOTS:]
        self.board = now
        self.boot = look.boot
        self.history_lost = lost
        self.retired = retirement is not None
        if look.book.settings:
            self.name = look.book.name
        self.events = (self.events + fresh)[-MAX_EVENTS:]
        return news

    def _revalued(self, now: Totals, entries: list[Event], news: News) -> None:
        """After the commands that change loads and no distance."""
        words = {event_word(entry) for entry in entries}
        if words & {"repriced", "undone:repriced"}:
            news.warnings.append(
                "the board has charged some of its travel at another load. The log follows it."
            )
        if words & {"peak_struck", "undone:repriced"}:
            for key in PEAKS:
                if getattr(self.totals, key) <= getattr(self.board, key):  # else an earlier board saw it
                    setattr(self.totals, key, getattr(now, key))

    def _rewritten(self, now: Totals, rewrites: list[Event], same_part: bool, news: News) -> None:
        """After `correct`, `restore` or `undo`. Of the travel around them, only the length is known."""
        own = self.totals.copy()
        at = rewrites[0]["distance"] if self.retired else self.board.distance  # not the next part's travel
        unseen = 0
        for entry in rewrites:
            unseen += max(0, entry["distance"] - at)
            at = entry["new_distance"]
        unseen += max(0, now.distance - at)
        own.distance += unseen
        own.unmeasured += unseen
        own.price_rest(own.equivalent + own.priced_cubes, own.known())
        corrected = any(entry["event"] in ("corrected", "undone") for entry in rewrites)
        if corrected and self.base and self.base.distance:  # it may concern the travel before the specimen's
            self.base = None
        same_part = same_part or not any(entry["event"] == "restored" for entry in rewrites)
        theirs = between(self.base, now) if self.base and same_part else None
        if theirs and (theirs.distance >= own.distance or (corrected and not self.history_lost)):
            self.totals = theirs
            outcome = "follows it"
        else:
            self.totals = own
            outcome = "keeps its own count"
        last = rewrites[-1]
        verb = "put back" if last["event"] == "undone" else last["event"]
        news.warnings.append(
            f"the board's totals were {verb} to {_km(last['new_distance'])}. "
            f"The log {outcome}, and stands at {_km(self.totals.distance)}."
        )


def _retired_totals(look: Look, retirement: Event) -> Totals | None:
    for part in look.book.content["parts"]:
        if all(part.get(key) == value for key, value in retirement.items()):
            return read_totals(part["totals"])
    return None
