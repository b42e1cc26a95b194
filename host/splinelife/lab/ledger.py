"""A specimen's totals, kept right while the board under them restarts, is corrected, restored or swapped."""

from dataclasses import dataclass, field, replace

from splinecore.totals import FM_PER_KM, Totals, read_totals
from splinelife.client import Board
from splinelife.client.backup import Backup
from splinelife.errors import InputError
from splinelife.lab.storage import Json
from splinelife.totals import advanced, between

MAX_EVENTS = 1000


class Stranger(InputError):
    """The board is not the one that has counted the specimen so far."""


@dataclass(frozen=True)
class Look:
    """All that a board knows at one moment."""

    book: Backup
    boot: str
    status: Json

    @staticmethod
    def at(board: Board) -> "Look":
        reading = board.read()
        return Look(board.backup(), reading.boot, reading.status)

    @property
    def events(self) -> list[Json]:
        return list(self.book.content["log"])

    @property
    def fitted(self) -> list[int | None]:
        """When the present part was put in, which tells it from the parts before and after."""
        parts = self.book.content["parts"]
        return [parts[-1][key] for key in ("time_s", "powered_ms", "distance")] if parts else []


def _km(distance_fm: int) -> str:
    return f"{distance_fm / FM_PER_KM:.6g} km"


@dataclass
class News:
    """What happened between two looks: words for the log's `event` column, and warnings for the user."""

    events: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class Ledger:
    totals: Totals  # the specimen's
    board: Totals  # the board's, at the last look
    base: Totals | None  # the board's when the specimen's were zero; None once that has lost its meaning
    name: str
    boot: str
    fitted: list[int | None]
    events: list[Json]  # the board's service log, and what has since dropped out of it
    history_lost: bool
    retired: bool = False  # the board has been told of a new part

    @staticmethod
    def start(look: Look, count_earlier: bool) -> "Ledger":
        now = look.book.totals
        base = Totals() if count_earlier else now
        lost = "history_lost" in look.book.alarms
        totals = between(base, now)
        return Ledger(totals, now, base, look.book.name, look.boot, look.fitted, look.events, lost)

    def to_dict(self) -> Json:
        return {key: each.to_dict() if isinstance(each, Totals) else each for key, each in vars(self).items()}

    @staticmethod
    def from_dict(values: Json) -> "Ledger":
        totals: Json = {key: values[key] and read_totals(values[key]) for key in ("totals", "board", "base")}
        return Ledger(**values | totals)

    def _shared(self, look: Look) -> int:
        """How many entries of the board's service log lie up to the last that we know."""
        return max((n for n, entry in enumerate(look.events, 1) if entry in self.events), default=0)

    def _proven(self, look: Look) -> bool:
        """An entry with neither a date nor a time in service could be any board's."""
        marked = (entry for entry in look.events if entry["time_s"] or entry["powered_ms"])
        return look.boot == self.boot or any(entry in self.events for entry in marked)

    def knows(self, look: Look) -> bool:
        """Whether this is the board that has counted so far. Boards have no serial number, but a history."""
        if self._proven(look):
            return True
        if "history_lost" in look.book.alarms:
            return look.book.settings is None or look.book.name == self.name
        unmarked = not any(entry["time_s"] or entry["powered_ms"] for entry in self.events)
        return unmarked and look.book.name == self.name and look.fitted == self.fitted

    def holds_same_part(self, look: Look) -> bool:
        return bool(self._shared(look)) and look.fitted == self.fitted

    def adopt(self, look: Look) -> News:
        """Go on with another board, whose travel counts from now."""
        fresh = Ledger.start(look, count_earlier=False)
        vars(self).update(
            vars(replace(fresh, totals=self.totals, base=None, events=self.events + fresh.events))
        )
        return News(["new_board"], ["only what this board counts from now on is added to the specimen."])

    def follow(self, look: Look) -> News:
        """Add what the board has counted since the last look. Raises Stranger, and then changes nothing."""
        if not self.knows(look):
            raise Stranger(
                f"the board ('{look.book.name}', {_km(look.book.totals.distance)}) is not the one that has "
                f"counted this specimen ('{self.name}', {_km(self.board.distance)})."
            )
        shared, now = self._shared(look), look.book.totals
        fresh = look.events[shared:]
        words = [entry["event"] for entry in fresh]
        if not shared and "restored" in words:  # what stands before that came with a foreign backup
            fresh = fresh[len(words) - 1 - words[::-1].index("restored") :]
        retirement = next((entry for entry in fresh if entry["event"] == "replaced"), None)
        if retirement:
            fresh = fresh[: fresh.index(retirement)]
            now = _retired_totals(look, retirement) or self.board
        news = News(["rebooted"] * (look.boot != self.boot) + [entry["event"] for entry in fresh])
        news.events += ["replaced"] * bool(retirement and not self.retired)
        if not self._proven(look):
            news.warnings.append("the board is known by its name alone. Check that it is the same one.")
        lost = "history_lost" in look.book.alarms
        if rewrites := [entry for entry in fresh if "new_distance" in entry]:
            self._rewritten(now, rewrites, self.holds_same_part(look), news)
        elif lost and not shared and look.boot != self.boot and (self.events or not self.history_lost):
            self.totals = advanced(self.totals, Totals(), now)
            news.warnings.append(
                "the board has lost its totals. The log keeps its own, and goes on from them."
            )
        elif now.distance >= self.board.distance:
            self.totals = advanced(self.totals, self.board, now)
        else:
            behind = _km(self.board.distance - now.distance)
            news.warnings.append(f"the board came back {behind} behind its last reading. The log keeps them.")
        self.board, self.boot, self.history_lost, self.retired = now, look.boot, lost, bool(retirement)
        self.name = look.book.name if look.book.settings else self.name
        self.events = (self.events + fresh)[-MAX_EVENTS:]
        return news

    def _rewritten(self, now: Totals, rewrites: list[Json], same_part: bool, news: News) -> None:
        """After `correct` or `restore`. Of the travel around them, only the length is known."""
        own = self.totals.copy()
        at = rewrites[0]["distance"] if self.retired else self.board.distance  # not the next part's travel
        for before, after in [(e["distance"], e["new_distance"]) for e in rewrites] + [(now.distance, 0)]:
            own.distance += max(0, before - at)
            own.unmeasured += max(0, before - at)
            at = after
        corrected = any(entry["event"] == "corrected" for entry in rewrites)
        if corrected and self.base and self.base.distance:  # it may concern the travel before the specimen's
            self.base = None
        same_part = same_part or not any(entry["event"] == "restored" for entry in rewrites)
        theirs = between(self.base, now) if self.base and same_part else None
        if theirs and (theirs.distance >= own.distance or corrected and not self.history_lost):
            self.totals, outcome = theirs, "follows it"
        else:
            self.totals, outcome = own, "keeps its own count"
        news.warnings.append(
            f"the board's totals were {rewrites[-1]['event']} to {_km(rewrites[-1]['new_distance'])}. "
            f"The log {outcome}, and stands at {_km(self.totals.distance)}."
        )


def _retired_totals(look: Look, retirement: Json) -> Totals | None:
    for part in look.book.content["parts"]:
        if all(part[key] == value for key, value in retirement.items()):
            return read_totals(part["totals"])
    return None
