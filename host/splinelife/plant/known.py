"""An axis as a board shows it at one moment, and as the record knows it."""

from collections.abc import Sequence
from dataclasses import dataclass

from splinecore.shapes import Event, History, StoredTotals
from splinelife.client.backup import Backup
from splinelife.client.ports import canonical_port
from splinelife.client.reading import BoardStatus


@dataclass(frozen=True)
class Sighting:
    port: str
    read_s: float  # Unix time, just before the board was asked
    status: BoardStatus
    history: History
    at_last_entry: StoredTotals | None = None  # the totals just after the last entry in the service log

    @property
    def name(self) -> str:
        return self.status["name"] or ""

    @property
    def log(self) -> list[Event]:
        return self.history["log"]


@dataclass(frozen=True)
class KnownAxis:
    """One history, with its latest reading. Two may share a name.

    A board that may have taken the place of another has an entry of its own, which `follows` the other's, until
    the two are joined or prove to be different machines. So the longer history is never overwritten.
    """

    id: int
    name: str
    port: str
    read_s: float
    status: BoardStatus
    history: History
    follows: int | None = None
    sure: bool = False  # it is behind the one that it follows; otherwise it may be another machine
    inherited: StoredTotals | None = None  # the part of its totals that the one it follows has too

    @property
    def log(self) -> list[Event]:
        return self.history["log"]

    def backup(self) -> Backup:
        return Backup(self.history, int(self.read_s))


def same_port(one: str, other: str) -> bool:
    return one == other or canonical_port(one) == canonical_port(other)


def in_service(axes: Sequence[KnownAxis]) -> list[KnownAxis]:
    """Without those whose place a spare has surely taken."""
    spares = {axis.follows: axis.id for axis in sorted(axes, key=lambda axis: axis.read_s) if axis.sure}
    return [axis for axis in axes if (axis.id in spares.values() if axis.sure else axis.id not in spares)]
