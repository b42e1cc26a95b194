"""What a change would do to the life, worked out before it is sent, with the board's own functions."""

from collections.abc import Callable
from dataclasses import dataclass

from splinecore import book
from splinecore.shapes import Settings, Status
from splinecore.status import status_of
from splinecore.totals import Totals
from splinelife.client.backup import Backup
from splinelife.client.quantities import to_fm, to_un
from splinelife.errors import BoardError
from splinelife.wording.figures import distance, figure, percent

LARGE_STEP = 0.10
LARGE_FACTOR = 2.0
_WORTH_A_QUESTION = 0.01  # of the life; below this, no factor matters


@dataclass(frozen=True)
class Effect:
    before: Status
    after: Status
    doubts: tuple[str, ...] = ()  # reasons to think that the change is a slip

    @property
    def is_large(self) -> bool:
        low, high = sorted([self.before["life_used"] or 0.0, self.after["life_used"] or 0.0])
        if high < _WORTH_A_QUESTION:
            return False
        return high - low >= LARGE_STEP or high >= LARGE_FACTOR * low or low < 1 <= high

    def sentences(self) -> list[str]:
        before, after = self.before, self.after
        if not (before["distance_km"] or after["distance_km"]):
            return []
        figures = (
            ("Life used", percent(before["life_used"]), percent(after["life_used"])),
            ("The rated life", distance(before["life_km"], 4), distance(after["life_km"], 4)),
            ("The peak load", figure(before["peak_load_n"], "N"), figure(after["peak_load_n"], "N")),
        )
        changed = [f"{what} goes from {old} to {new}." for what, old, new in figures if old != new]
        if figures[0][1] == figures[0][2]:
            return [f"Life used stays at {figures[0][1]}.", *changed]
        return changed


def _of_totals(now: Backup, change: Callable[[Totals], Totals], load_n: float | None = None) -> Effect:
    settings = now.settings
    try:
        after = status_of(change(now.totals), settings)
    except ValueError as error:
        raise BoardError(f"the board would refuse: {error}. Nothing was changed.") from None
    before = status_of(now.totals, settings)
    doubts = []
    if settings and load_n and load_n > (c0_n := settings["spline"]["c0_n"]):
        doubts.append(
            f"a mean load of {figure(load_n, 'N')} is {figure(load_n / c0_n, '', 2)} times the static rating of "
            f"{figure(c0_n, 'N')}, which no nut would survive. Check the figure and its unit."
        )
    elif (after["life_used"] or 0) >= 10 > (before["life_used"] or 0):
        doubts.append("few splines last ten times their rated life. Check the figures and their units.")
    return Effect(before, after, tuple(doubts))


def of_correct(now: Backup, distance_km: float, mean_load_n: float | None, *, add: bool) -> Effect:
    load_un = None if mean_load_n is None else to_un(mean_load_n)
    return _of_totals(
        now, lambda totals: book.corrected(totals, to_fm(distance_km), load_un, add), mean_load_n
    )


def of_reprice(now: Backup, mean_load_n: float, distance_km: float | None) -> Effect:
    stretch = None if distance_km is None else to_fm(distance_km)
    return _of_totals(now, lambda totals: book.repriced(totals, to_un(mean_load_n), stretch), mean_load_n)


def of_strike_peak(now: Backup) -> Effect:
    return _of_totals(now, book.without_peak)


def of_settings(now: Backup, settings: Settings) -> Effect:
    old = now.settings
    before, after = status_of(now.totals, old), status_of(now.totals, settings)
    if old is None or not before["distance_km"]:
        return Effect(before, after)
    doubts = []
    counted = f"the board's {distance(before['distance_km'], 6)} were counted"
    if old["name"] != settings["name"]:
        doubts.append(
            f"{counted} as '{old['name']}', and would belong to '{settings['name']}'. Check that this is the "
            "right axis file. For another spline, run 'splinelife replaced'."
        )
    if old["spline"]["model"] != settings["spline"]["model"]:
        doubts.append(
            f"{counted} on model {old['spline']['model']}, and would be rated as {settings['spline']['model']}. "
            "If you have fitted a new part, run 'splinelife replaced' first."
        )
    return Effect(before, after, tuple(doubts))
