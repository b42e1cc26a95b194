"""Measuring how well a board sees its axis, and saying what is wrong."""

import itertools
import math
import statistics
import time
from collections.abc import Callable
from typing import Any

from splinecore import model
from splinelife.advice import ALARM_ADVICE
from splinelife.client import Board, Reading
from splinelife.client.board import NO_READING, WRAP
from splinelife.commission.calibrate import UNITS
from splinelife.commission.sampling import COLUMNS, Collected, collect
from splinelife.errors import BoardError

Json = dict[str, Any]

_READINGS_A_STROKE = 20  # fewer, and the load's shape along the stroke is lost
_DROPPED_SHARE = 0.1
_NOISE_SHARE = 0.01  # of the rating
_SPEED_WINDOW_US = 20_000
_BOARD_FAULTS = ("storage_fault", "newer_format", "position_fault", "history_lost")


def _motion(collected: Collected, position: Json) -> Json:
    period = 1 << min(position["counter_bits"], 30)
    mm = position["mm_per_count"] * (-1 if position["reversed"] else 1)
    rows = collected.rows
    steps = [((b[1] - a[1] + period // 2) % period - period // 2) * mm for a, b in itertools.pairwise(rows)]
    places = [0.0, *itertools.accumulate(steps)]
    speed, start = 0.0, 0
    for end, row in enumerate(rows):
        if (elapsed_us := (row[0] - rows[start][0]) % WRAP) >= _SPEED_WINDOW_US:
            speed, start = max(speed, abs(places[end] - places[start]) / elapsed_us * 1000), end
    resting = max(places) - min(places) <= (position["deadband_counts"] + 0.5) * abs(mm)
    direction = (
        None if resting else "both" if abs(places[-1]) < (max(places) - min(places)) / 2 else "extending"
    )
    return {
        "range_mm": max(places) - min(places),
        "top_speed_m_s": None if resting else speed,
        "direction": "retracting" if direction == "extending" and places[-1] < 0 else direction,
    }


def _noise_counts(collected: Collected, column: int) -> float | None:
    """From the changes between successive readings, by their median, so that the load's own course counts little."""
    bursts = ([row[column] for row in rows if row[column] != NO_READING] for _, rows in collected.bursts)
    counts = [count for burst in bursts for count in burst]
    changes = [b - a for a, b in itertools.pairwise(counts) if a != b]
    if len(changes) < 5:
        return 0.0 if counts else None
    bends = [abs(b - a) for a, b in itertools.pairwise(changes)]
    return statistics.median(bends) / 0.6745 / math.sqrt(6)  # of second differences of white noise


def _sensor(name: str, collected: Collected, before: Reading, after: Reading, rate_hz: float) -> Json:
    assert after.settings
    section, then, now = after.settings[name], before.sensors.get(name, {}), after.sensors.get(name, {})
    counted = {
        key: (now[key] - then[key]) % WRAP for key in ("readings", "dropped", "saturated") if key in now
    }
    seconds = (after.sample - before.sample) % WRAP / rate_hz
    noise, scale = _noise_counts(collected, COLUMNS[name]), section[model.SCALE_KEYS[name]]
    blind = sum(row[COLUMNS[name]] == NO_READING for row in collected.rows)
    return {
        "driver": section["driver"],
        "rate_hz": min(rate_hz, counted["readings"] / seconds) if counted else rate_hz,
        "noise_counts": noise,
        "noise": None if noise is None or scale is None else noise * abs(scale),
        "readings": counted.get("readings"),
        "dropped": counted.get("dropped", 0),
        "saturated": counted.get("saturated", 0),
        "fault": now.get("fault") or ("no valid reading" if blind else None),
    }


def _sensor_problems(name: str, sensor: Json, settings: Json) -> list[str]:
    problems = []
    if sensor["fault"]:
        problems.append(
            f"The {name} sensor is at fault: {sensor['fault']}. Check its wiring, supply and range."
        )
    if sensor["dropped"] > _DROPPED_SHARE * (sensor["dropped"] + (sensor["readings"] or 0)):
        problems.append(
            f"The {name} sensor sent {sensor['dropped']} bad frames. Shorten or shield its wires."
        )
    if name in model.uncalibrated(settings):
        problems.append(f"The {name} sensor is not calibrated. Run 'splinelife calibrate'.")
    at_nut = model.force_ratios(settings)[1] if name == "load" else settings["spline"]["n_per_nm"]
    if (sensor["noise"] or 0) * at_nut > _NOISE_SHARE * settings["spline"]["c_n"]:
        noise = f"{sensor['noise']:.3g} {UNITS[name]}"
        problems.append(
            f"The {name} sensor's noise of {noise} is over 1 % of the rating, and will count as wear."
        )
    if (sensor["mm_between_readings"] or 0) * _READINGS_A_STROKE > settings["position"]["stroke_mm"]:
        problems.append(
            f"The {name} is read only every {sensor['mm_between_readings']:.3g} mm, under {_READINGS_A_STROKE} times "
            "a stroke, so short peaks are missed. Use a faster converter or rate."
        )
    return problems


def diagnose(
    board: Board, seconds: float, extending: bool, pause: Callable[[float], None] = time.sleep
) -> Json:
    """`extending`: the user moves the axis away from position 0 meanwhile, so its direction can be judged."""
    before = board.read()
    if before.settings is None:
        raise BoardError("the board has no settings. Run 'splinelife configure'.")
    collected = collect(board, seconds, pause)
    after = board.read()
    settings, rate_hz = before.settings, collected.count / collected.seconds
    motion = _motion(collected, settings["position"])
    speed_m_s = motion["top_speed_m_s"] or after.status["top_speed_m_s"]
    problems, sensors = [], {}
    for name in COLUMNS:
        if settings[name] and settings[name]["driver"] != "fixed":
            sensor = sensors[name] = _sensor(name, collected, before, after, rate_hz)
            gap_mm = speed_m_s * 1000 / sensor["rate_hz"] if speed_m_s and sensor["rate_hz"] else None
            sensor["mm_between_readings"] = gap_mm
            problems += _sensor_problems(name, sensor, settings)
    if extending and motion["direction"] is None:
        problems.append("The position did not change. Check the encoder's wiring and supply.")
    if extending and motion["direction"] == "retracting":
        flipped = "false" if settings["position"]["reversed"] else "true"
        problems.append(f"The position fell while the axis extended. Set reversed = {flipped} in [position].")
    if motion["range_mm"] > 1.1 * settings["position"]["stroke_mm"]:
        problems.append(
            f"The axis moved {motion['range_mm']:.4g} mm, more than its stroke. Check mm_per_count."
        )
    problems += [ALARM_ADVICE[alarm] for alarm in after.status["alarms"] if alarm in _BOARD_FAULTS]
    problems += [text[0].upper() + text[1:] + "." for text in after.problems]
    verdict = "problems" if problems else "good" if motion["direction"] else "good at rest"
    return {"verdict": verdict, "problems": problems, "sample_rate_hz": rate_hz, **motion, "sensors": sensors}
