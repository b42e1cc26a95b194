"""What raw samples tell of an axis's motion and of its sensors."""

import itertools
import math
import statistics
from typing import Literal, NotRequired, TypedDict

from splinecore.shapes import PositionSettings, SensorName
from splinelife.client import Reading
from splinelife.client.board import NO_READING, WRAP
from splinelife.commission.channels import scale_of, section_of
from splinelife.commission.sampling import Collected
from splinelife.sensors import counter_period, signed

_SPEED_WINDOW_US = 20_000
_MEDIAN_OF_NORMAL = 0.6745  # the median size of normal noise, in standard deviations

Direction = Literal["extending", "retracting", "both"]


class Motion(TypedDict):
    """The speed and the direction are None at rest."""

    range_mm: float
    top_speed_m_s: float | None
    direction: Direction | None


class SensorFigures(TypedDict):
    """The three counts are None where no driver keeps them."""

    driver: str
    rate_hz: float
    noise_counts: float | None
    noise_n: NotRequired[float | None]
    noise_nm: NotRequired[float | None]
    readings: int | None
    dropped: int | None
    saturated: int | None
    fault: str | None
    mm_between_readings: float | None


def noise_of(sensor: SensorFigures) -> float | None:
    """In N for the load, and in N·m for the torque."""
    return sensor.get("noise_n", sensor.get("noise_nm"))


def _top_speed_m_s(times_us: list[int], places_mm: list[float]) -> float:
    speed = 0.0
    start = 0
    for end, time_us in enumerate(times_us):
        elapsed_us = (time_us - times_us[start]) % WRAP
        if elapsed_us >= _SPEED_WINDOW_US:
            speed = max(speed, abs(places_mm[end] - places_mm[start]) / elapsed_us * 1000)
            start = end
    return speed


def _largest_rise(places: list[float]) -> float:
    return max(now - low for now, low in zip(places, itertools.accumulate(places, min), strict=True))


def _places_mm(collected: Collected, position: PositionSettings) -> list[float]:
    period = counter_period(position)
    mm = -position["mm_per_count"] if position["reversed"] else position["mm_per_count"]
    steps = [signed(b[1] - a[1], period) * mm for a, b in itertools.pairwise(collected.rows)]
    return [0.0, *itertools.accumulate(steps)]


def mean_stroke_mm(collected: Collected, position: PositionSettings, least_mm: float) -> float | None:
    """Of the strokes that both began and ended meanwhile. A way back of under `least_mm` ends none."""
    turns: list[float] = []
    furthest, sense = 0.0, 0
    for place in _places_mm(collected, position):
        if (place - furthest) * sense > 0:
            furthest = place
        elif abs(place - furthest) >= least_mm:
            if sense:
                turns.append(furthest)
            sense = 1 if place > furthest else -1
            furthest = place
    strokes = [abs(b - a) for a, b in itertools.pairwise(turns)]
    return statistics.fmean(strokes) if strokes else None


def motion(collected: Collected, position: PositionSettings) -> Motion:
    places = _places_mm(collected, position)
    rise = _largest_rise(places)
    fall = _largest_rise([-place for place in places])
    range_mm = max(rise, fall)
    if range_mm <= (position["deadband_counts"] + 0.5) * position["mm_per_count"]:
        return {"range_mm": range_mm, "top_speed_m_s": None, "direction": None}
    direction: Direction = "extending" if rise > fall else "retracting"
    if min(rise, fall) > range_mm / 4:
        direction = "both"
    speed = _top_speed_m_s([row[0] for row in collected.rows], places)
    return {"range_mm": range_mm, "top_speed_m_s": speed, "direction": direction}


def _noise_counts(readings: list[int]) -> float | None:
    """From the changes between successive readings, by their median, so that the load's own course counts little."""
    if not readings:
        return None
    changes = [b - a for a, b in itertools.pairwise(readings) if a != b]
    if len(changes) < 5:
        return 0.0
    bends = [abs(b - a) for a, b in itertools.pairwise(changes)]
    return statistics.median(bends) / _MEDIAN_OF_NORMAL / math.sqrt(6)  # of second differences of white noise


def sensor_figures(
    name: SensorName, collected: Collected, before: Reading, after: Reading, speed_m_s: float | None
) -> SensorFigures:
    """`before` and `after` were read on either side of the samples."""
    assert after.settings
    section = section_of(after.settings, name)
    rows = collected.rows
    valid = [code for code in collected.codes(name) if code != NO_READING]
    sample_rate_hz = collected.count / collected.seconds
    noise = _noise_counts(valid)
    figures: SensorFigures = {
        "driver": section["driver"],
        "rate_hz": sample_rate_hz * len(valid) / len(rows),  # unless a driver counts its readings
        "noise_counts": noise,
        "readings": None,
        "dropped": None,
        "saturated": None,
        "fault": None,
        "mm_between_readings": None,
    }
    scale = scale_of(after.settings, name)
    scaled_noise = None if noise is None or scale is None else noise * abs(scale)
    if name != "torque":
        figures["noise_n"] = scaled_noise
    else:
        figures["noise_nm"] = scaled_noise
    if name in after.sensors:
        then, now = before.sensors[name], after.sensors[name]
        readings = (now["readings"] - then["readings"]) % WRAP
        seconds = (after.sample - before.sample) % WRAP / sample_rate_hz
        figures["rate_hz"] = min(sample_rate_hz, readings / seconds)
        figures["readings"] = readings
        figures["dropped"] = (now["dropped"] - then["dropped"]) % WRAP
        figures["saturated"] = (now["saturated"] - then["saturated"]) % WRAP
        figures["fault"] = now["fault"]
    if not figures["fault"] and figures["saturated"]:
        figures["fault"] = "saturated"
    if not figures["fault"] and len(valid) < len(rows):
        figures["fault"] = "no valid reading"
    if speed_m_s and figures["rate_hz"]:
        figures["mm_between_readings"] = speed_m_s * 1000 / figures["rate_hz"]
    return figures
