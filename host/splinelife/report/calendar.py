"""A chart's axis of calendar time, in UTC, with its ticks on whole hours, days, months or years."""

from datetime import UTC, datetime

from splinecore.upkeep import DAY_S
from splinelife.report.chart import Scale, Ticks

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH_S = 30.44 * DAY_S
_STEPS_S = (60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600, DAY_S, 2 * DAY_S, 7 * DAY_S, 14 * DAY_S)
_STEPS_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
_A_MONDAY_S = 4 * DAY_S


def _date(unix_s: float) -> datetime:
    return datetime.fromtimestamp(unix_s, UTC)


def day(unix_s: float) -> str:
    return _date(unix_s).strftime("%Y-%m-%d")


def _even_ticks(start_s: int, end_s: int, step_s: int) -> Ticks:
    ticks: Ticks = []
    for at_s in range(start_s + (_A_MONDAY_S - start_s) % step_s, end_s + 1, step_s):
        at = _date(at_s)
        ticks.append((at_s, at.strftime("%H:%M") if at_s % DAY_S else f"{at.day} {_MONTHS[at.month - 1]}"))
    return ticks


def _month_ticks(start_s: int, end_s: int, step: int) -> Ticks:
    ticks: Ticks = []
    for year in range(_date(start_s).year, _date(end_s).year + 1):
        for month in range(12):
            at_s = datetime(year, month + 1, 1, tzinfo=UTC).timestamp()
            if (12 * year + month) % step == 0 and start_s <= at_s <= end_s:
                ticks.append((at_s, _MONTHS[month] if month else str(year)))
    return ticks


def calendar(start_s: int, end_s: int, most: int) -> Scale:
    """
    >>> [label for _, label in calendar(1_700_000_000, 1_715_000_000, 6).ticks]
    ['Dec', '2024', 'Feb', 'Mar', 'Apr', 'May']
    """
    end_s = max(end_s, start_s + 120)
    least_s = (end_s - start_s) / most
    if least_s <= _STEPS_S[-1]:
        ticks = _even_ticks(start_s, end_s, next(step for step in _STEPS_S if step >= least_s))
    else:
        step = next((each for each in _STEPS_MONTHS if each * _MONTH_S >= least_s), _STEPS_MONTHS[-1])
        ticks = _month_ticks(start_s, end_s, step)
    days = " to ".join(dict.fromkeys([day(start_s), day(end_s)]))
    return Scale(f"{days}, UTC", start_s, end_s, ticks)
