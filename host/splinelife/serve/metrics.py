"""The boards as Prometheus metrics, in base units. What is unknown or stale has no sample."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from splinecore.status import ALARMS
from splinecore.upkeep import DAY_S
from splinelife.plant.recording import HISTORY_BEHIND
from splinelife.serve.poller import Look
from splinelife.wording.status import leading_forecast

_LABELS = ("axis", "port")
_FigureKey = Literal[
    "life_used",
    "life_km",
    "remaining_km",
    "remaining_h",
    "distance_km",
    "unmeasured_km",
    "mean_load_n",
    "entered_km",
    "computed_km",
    "life_without_preload_km",
    "design_load_n",
    "design_life_km",
    "recent_mean_load_n",
    "recent_remaining_km",
    "recent_remaining_h",
    "peak_load_n",
    "static_safety",
    "lube_remaining_km",
    "lube_remaining_days",
]
# The metric, its status key, the factor to the base unit, and its help.
_FIGURES: tuple[tuple[str, _FigureKey, int, str], ...] = (
    ("life_used_ratio", "life_used", 1, "Share of the rated life L10 that is used. It may pass 1."),
    ("life_rated_meters", "life_km", 1000, "Rated life L10 at the mean load so far."),
    ("life_remaining_meters", "remaining_km", 1000, "Travel left to L10 at the mean load so far."),
    ("life_remaining_seconds", "remaining_h", 3600, "Powered time left to L10 at the mean load and pace."),
    ("recent_life_remaining_meters", "recent_remaining_km", 1000, "Travel left to L10 at the recent duty."),
    ("recent_life_remaining_seconds", "recent_remaining_h", 3600, "Powered time left at the recent duty."),
    ("life_without_preload_meters", "life_without_preload_km", 1000, "Rated life L10 without the preload."),
    ("design_life_meters", "design_life_km", 1000, "Rated life L10 that the axis was designed for."),
    ("design_load_newtons", "design_load_n", 1, "Mean load that the axis was designed for."),
    ("distance_meters", "distance_km", 1000, "Travel of the part. A replacement or a correction changes it."),
    ("unmeasured_distance_meters", "unmeasured_km", 1000, "The part of the travel without a valid reading."),
    ("entered_distance_meters", "entered_km", 1000, "The part of the travel that was entered by hand."),
    ("computed_distance_meters", "computed_km", 1000, "The part of the travel whose load came from motion."),
    ("mean_load_newtons", "mean_load_n", 1, "Cubic mean of the equivalent load."),
    ("recent_mean_load_newtons", "recent_mean_load_n", 1, "The same over the last 1 to 2 powered days."),
    ("peak_load_newtons", "peak_load_n", 1, "Largest equivalent load."),
    ("static_safety_ratio", "static_safety", 1, "Static rating over the peak load or torque."),
    ("lube_remaining_meters", "lube_remaining_km", 1000, "Travel to relubrication. Negative once overdue."),
    ("lube_remaining_seconds", "lube_remaining_days", DAY_S, "Calendar time to relubrication, at most."),
)


def _text(value: object) -> str:
    """Settings from a user's own program may hold half a surrogate pair, which would fail the whole scrape."""
    return str(value).encode(errors="replace").decode()


class _Boards(Collector):
    def __init__(self, looks: Callable[[], Sequence[Look]]) -> None:
        self._looks = looks

    def collect(self) -> Iterator[Metric]:
        def gauge(name: str, text: str, *more: str) -> GaugeMetricFamily:
            return GaugeMetricFamily(f"splinelife_{name}", text, labels=(*_LABELS, *more))

        def counter(name: str, text: str) -> CounterMetricFamily:
            return CounterMetricFamily(f"splinelife_{name}", text, labels=_LABELS)

        up = gauge("up", "1 if the board's reading is fresh, else 0.")
        read = gauge("last_reading_timestamp_seconds", "Unix time of the last good reading.")
        failures = counter("read_failures", "Readings that failed.")
        restarts = counter("board_restarts", "Restarts of the board that were seen.")
        part = gauge("part_info", "The spline's model.", "model")
        alarm = gauge("alarm", "1 while the alarm is raised, else 0.", "alarm")
        left_m = gauge("life_forecast_meters", "Travel left to L10 by the shorter forecast.")
        left_s = gauge("life_forecast_seconds", "Powered time left to L10 by the shorter forecast.")
        figures = {key: gauge(name, text) for name, key, _, text in _FIGURES}
        taken = set()
        for look in self._looks():
            # Two axes of one board may both lack a name, and two samples with the same labels fail a scrape.
            labels = [_text(look.name), look.slot if (look.name, look.port) in taken else look.port]
            taken.add((look.name, look.port))
            up.add_metric(labels, look.up)
            failures.add_metric(labels, look.failures)
            restarts.add_metric(labels, look.restarts)
            if look.read_unix_s is not None:
                read.add_metric(labels, look.read_unix_s)
            if not (look.up and look.reading):
                continue
            status = look.reading.status
            if status["model"]:
                part.add_metric([*labels, _text(status["model"])], 1)
            for name in dict.fromkeys(
                [*ALARMS, HISTORY_BEHIND, *status["alarms"]]
            ):  # newer firmware may know more
                alarm.add_metric([*labels, _text(name)], name in status["alarms"])
            for _, key, factor, _ in _FIGURES:
                if (value := status.get(key)) is not None:
                    figures[key].add_metric(labels, value * factor)
            if forecast := leading_forecast(status):
                left_m.add_metric(labels, forecast.km * 1000)
                if forecast.hours is not None:
                    left_s.add_metric(labels, forecast.hours * 3600)
        yield from (up, read, failures, restarts, part, alarm, left_m, left_s)
        yield from figures.values()


def registry(looks: Callable[[], Sequence[Look]]) -> CollectorRegistry:
    result = CollectorRegistry()
    result.register(_Boards(looks))
    ProcessCollector(registry=result)
    return result
