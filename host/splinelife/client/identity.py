"""Whether two service logs are the same board's. A board has no serial number, but it has a history."""

from collections.abc import Sequence
from enum import Enum, auto

from splinecore.book import MAX_EVENTS
from splinecore.shapes import Event


class Identity(Enum):
    SAME = auto()  # or a spare, to which a backup of it was restored
    OTHER = auto()
    UNMARKED = auto()  # the known log has no entry that could tell
    OUTRUN = auto()  # the present log is full, so the known entries may have dropped out of it


def _is_mark(entry: Event) -> bool:
    """Whether no other board would have this entry: it has a date, or a powered time in milliseconds.

    A distance alone is no mark. Travel takes time, so that distance was typed in, and perhaps on sister axes too.
    """
    return bool(entry["time_s"] or entry["powered_ms"])


def identify(known: Sequence[Event], present: Sequence[Event]) -> Identity:
    """Whether the board whose log is now `present` is the one that had the entries `known`."""
    marks = [entry for entry in known if _is_mark(entry)]
    if not marks:
        return Identity.UNMARKED
    if any(entry in present for entry in marks):
        return Identity.SAME
    return Identity.OUTRUN if len(present) >= MAX_EVENTS else Identity.OTHER
