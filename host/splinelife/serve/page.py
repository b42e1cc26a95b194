"""The live page: every axis, most urgent first, and one axis in detail. The templates escape all text."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

import jinja2

from splinecore import __version__
from splinecore.status import WARNINGS, hours_for
from splinecore.totals import Totals, band_floor_n
from splinelife.client.reading import BoardStatus
from splinelife.serve.poller import Look
from splinelife.serve.trends import Plots
from splinelife.wording import basis
from splinelife.wording.advice import TOO_LOW
from splinelife.wording.figures import distance, duration, figure
from splinelife.wording.service_log import entry_time
from splinelife.wording.status import alarm_advice, leading_forecast, status_rows

STATES = {"alarm": "Act now", "stale": "Stale", "warning": "Plan", "ok": "OK"}
"""Most urgent first."""


def percent(share: float | None) -> str:
    if share is None:
        return "unknown"
    return "< 0.1 %" if 0 < share < 0.001 else f"{100 * share:,.1f} %"


def age(seconds: float) -> str:
    for unit, length_s in (("d", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length_s:
            return f"{seconds // length_s:.0f} {unit} ago"
    return f"{seconds // 1:.0f} s ago"


@dataclass(frozen=True)
class Band:
    low_n: float
    high_n: float
    travel: float  # its share of the measured travel
    damage: float  # its share of Σ P_E³·ds


def bands(totals: Totals) -> list[Band]:
    """The load bands that have travel, lowest first."""
    travel = sum(each for each, _ in totals.spectrum.values())
    cubes = sum(each for _, each in totals.spectrum.values()) or 1
    return [
        Band(band_floor_n(band), band_floor_n(band + 1), fm / travel, its_cubes / cubes)
        for band, (fm, its_cubes) in sorted(totals.spectrum.items())
        if fm
    ]


class Row:
    """One board, as the templates show it."""

    def __init__(self, look: Look, twins: Sequence[str] = (), shares_board: bool = False) -> None:
        self.look = look
        self.twins = twins
        self.status: BoardStatus | None = look.reading.status if look.reading else None
        self.title = look.name or ("No settings" if look.reading else look.last_name or "Unknown axis")
        self.link = "board?" + urlencode({"port": look.port})
        self.options = f"--port {shlex.quote(look.port)}"  # with which a command reaches this axis
        if shares_board or look.place:
            self.link += "&" + urlencode({"axis": look.name or look.place + 1})
            if look.name:
                self.options += f" --name {shlex.quote(look.name)}"
        raised = self.status["alarms"] if self.status else []
        self.alarms = sorted(raised, key=lambda name: name in WARNINGS)
        self.too_low = any(name in TOO_LOW for name in self.alarms)
        self._to_act_on = {name for name in self.alarms if name not in WARNINGS}

    @property
    def state(self) -> str:
        if not self.look.up:
            return "stale"
        if self._to_act_on:
            return "alarm"
        return "warning" if self.alarms else "ok"

    @cached_property
    def figures(self) -> dict[str, str]:
        """The rows of `splinelife status`, so that the two never disagree."""
        return dict(status_rows(self.status)) if self.status else {}

    @property
    def lube_h(self) -> float | None:
        """Powered time to relubrication at the mean pace, if the distance runs out before the days."""
        if self.look.reading is None:
            return None
        status = self.look.reading.status
        km, days = status["lube_remaining_km"], status["lube_remaining_days"]
        if km is None or days is None or status["lube_due"]:
            return None
        hours = hours_for(km, self.look.reading.totals)
        return hours if hours is not None and hours < 24 * days else None

    def _share_left(self) -> float:
        """Of the life or of the grease interval, whichever has less."""
        if self.look.reading is None:
            return 1.0
        status, settings = self.look.reading.status, self.look.reading.settings
        shares = [1 - (status["life_used"] or 0)]
        km, days = status["lube_remaining_km"], status["lube_remaining_days"]
        if settings and km is not None and days is not None:
            shares.append(km / settings["lubrication"]["interval_km"])
            shares.append(days / settings["lubrication"]["interval_days"])
        return min(shares)

    def urgency(self) -> tuple[int, bool, float, str, str]:
        """Sorts the most urgent first. An alarm keeps its place when its board falls silent."""
        return (
            0 if self._to_act_on else list(STATES).index(self.state),
            self._to_act_on <= {"lube_due"},
            round(self._share_left(), 2),  # axes that run alike should not swap places every second
            self.title,
            self.look.slot,
        )


def _row(look: Look, looks: Sequence[Look]) -> Row:
    namesakes = [other.port for other in looks if look.name and other.name == look.name]
    shares_board = any(other.place and other.port == look.port for other in looks)
    return Row(look, [port for port in namesakes if port != look.port], shares_board)


def rows(looks: Sequence[Look]) -> list[Row]:
    """Most urgent first."""
    return sorted((_row(look, looks) for look in looks), key=Row.urgency)


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("splinelife.serve"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(
    figure=figure,
    distance=distance,
    duration=duration,
    percent=percent,
    age=age,
    when=entry_time,
    bands=bands,
    advice=alarm_advice,
    forecast=leading_forecast,
    travel_shares=basis.travel_shares,
)
_TEMPLATES.globals.update(version=__version__, STATES=STATES, WARNINGS=WARNINGS)


def overview(looks: Sequence[Look]) -> str:
    listed = rows(looks)
    counts = Counter(row.state for row in listed)
    return _TEMPLATES.get_template("overview.html").render(rows=listed, counts=counts)


def board(look: Look, looks: Sequence[Look], plots: Plots) -> str:
    return _TEMPLATES.get_template("board.html").render(row=_row(look, looks), plots=plots)
