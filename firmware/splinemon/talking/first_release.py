"""Replies for a PC of the first release. It works the life out again from the totals, by its own formulas."""

from splinecore.status import ALARMS, status_of
from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import Settings, Status
    from splinemon.counting.monitor import Snapshot

_KNOWN_ALARMS = ALARMS[:13]  # it would take any other for one that needs action
_MARKED_SUMS = ((3, "radial"), (4, "torque"), (5, "torque_load"), (6, "equivalent"))
_COMPARED = "mean_load_n mean_radial_n mean_torque_nm peak_load_n static_safety recent_mean_load_n"


def known_alarms(alarms: list[str]) -> list[str]:
    return [name for name in alarms if name in _KNOWN_ALARMS]


def _rescale(snapshot: "Snapshot", status: "Any", settings: "Settings") -> None:
    """It knows neither priced travel nor a preload, so it gets sums that give the same life without them."""
    from splinecore.book import as_released

    true = snapshot.totals
    snapshot.totals = as_released(true)
    marks = [list(mark) for mark in snapshot.upkeep.marks]
    for mark in marks:
        for index, key in _MARKED_SUMS:
            mark[index] = max(0, mark[index] + getattr(snapshot.totals, key) - getattr(true, key))
    snapshot.upkeep.marks = marks
    plain: Any = settings.copy()
    plain["spline"] = {key: value for key, value in settings["spline"].items() if key != "preload_n"}
    theirs: Any = status_of(snapshot.totals, plain, snapshot.upkeep)
    for key in _COMPARED.split():
        status[key] = theirs[key]


def adapt(snapshot: "Snapshot", status: "Status", settings: "Settings | None") -> list[str]:
    """Change both to what it understands. Returns the later alarms in words, which it shows as warnings."""
    if settings and (snapshot.totals.priced or snapshot.totals.preload_cubes):
        _rescale(snapshot, status, settings)
    later = [name for name in status["alarms"] if name not in _KNOWN_ALARMS]
    status["alarms"] = known_alarms(status["alarms"])
    return [
        "the board has the early warning '%s', which a newer splinelife explains" % name for name in later
    ]
