"""Which changes of an axis are news. A beginning is told at once, and an end only when it has lasted."""

from collections.abc import Collection
from dataclasses import dataclass, field

from splinecore.upkeep import DAY_S
from splinelife.wording.advice import TOO_LOW

SILENT = "silent"
"""Stands among the alarms' names for a board that does not answer."""
_ENDED_BY_A_PERSON = (
    "lube_soon",
    "lube_due",
    "life_warning",
    "life_exceeded",
    "overload",
    "position_fault",
    "record_damaged",
    "counting_stopped",
    "uncalibrated",
    "not_configured",
    *TOO_LOW,
)
_BLINDING = (*TOO_LOW, "not_configured", "uncalibrated")
"""With one of these the board cannot judge its part, so another alarm that goes has not been mended."""
_RELAPSE_FACTOR = 5
_LONGEST_RETURN_S = 3600  # within a shift, so that a board that is switched off at night is told as back


@dataclass(frozen=True)
class Change:
    name: str  # an alarm, or SILENT
    began: bool


@dataclass
class Told:
    """What one recipient has been told of one axis. It outlasts a restart."""

    standing: list[str] = field(default_factory=list)
    ended_s: dict[str, float] = field(default_factory=dict)  # Unix time of each one's last end
    relapses: dict[str, int] = field(default_factory=dict)  # how often in a row it came back within a day


@dataclass(frozen=True)
class Patience:
    silence_s: float  # how long a board must be silent before that is news
    settle_s: float  # how long the end of a fault or a silence must last


class Watch:
    """Follows one axis."""

    def __init__(self, told: Told, patience: Patience) -> None:
        self.told = told
        self._patience = patience
        self._since_s: dict[str, float] = {}  # since when each differs from what was told

    def _wait_s(self, name: str, begins: bool) -> float:
        if begins:
            return self._patience.silence_s if name == SILENT else 0.0
        if name in _ENDED_BY_A_PERSON:
            return 0.0
        factor: int = _RELAPSE_FACTOR ** min(self.told.relapses.get(name, 0), 20)
        return min(self._patience.settle_s * factor, _LONGEST_RETURN_S if name == SILENT else DAY_S)

    def _present(self, alarms: Collection[str] | None) -> list[str]:
        standing = [name for name in self.told.standing if name != SILENT]
        if alarms is None:
            return [*standing, SILENT]
        if any(name in _BLINDING for name in alarms):
            return [*alarms, *(name for name in standing if name not in _BLINDING)]
        return list(alarms)

    def _note(self, change: Change, unix_s: float) -> None:
        told, name = self.told, change.name
        if not change.began:
            told.standing.remove(name)
            told.ended_s[name] = unix_s
            return
        told.standing.append(name)
        relapsed = name in told.ended_s and unix_s - told.ended_s[name] < DAY_S
        told.relapses[name] = told.relapses.get(name, 0) + 1 if relapsed else 0

    def see(self, alarms: Collection[str] | None, now_s: float, unix_s: float) -> list[Change]:
        """`alarms` is None while the board is silent. `now_s` is from a clock that is never set."""
        present, standing = self._present(alarms), self.told.standing
        differing = [name for name in [*standing, *present] if (name in present) != (name in standing)]
        self._since_s = {name: self._since_s.get(name, now_s) for name in differing}
        changes = [
            Change(name, name in present)
            for name, since_s in self._since_s.items()
            if now_s - since_s >= self._wait_s(name, name in present)
        ]
        for change in changes:
            self._note(change, unix_s)
            del self._since_s[change.name]
        if "lube_due" in present:  # the early warning has given way to the alarm, which is no good news
            return [change for change in changes if change != Change("lube_soon", began=False)]
        return changes
