"""Measuring how well a board sees its axis, and saying what is wrong."""

import itertools
import math
import statistics
from collections.abc import Callable
from typing import Any

from splinecore import model
from splinelife.client import Board, Reading
from splinelife.client.board import NO_READING, WRAP
from splinelife.commission.sampling import COLUMNS, Collected, await_readings, collect
from splinelife.errors import BoardError
from splinelife.sensors import UNITS, counter_period, measured, signed
from splinelife.wording.advice import ALARM_ADVICE

Json = dict[str, Any]

_READINGS_A_STROKE = 20  # fewer, and the load's shape along the stroke is lost
_DROPPED_SHARE = 0.01
_NOISE_SHARE = 0.01  # of the rating
_SPEED_WINDOW_US = 20_000
NOISE_KEYS = {"load": "noise_n", "torque": "noise_nm"}
_BOARD_FAULTS = ("storage_fault", "newer_format", "position_fault", "history_lost")


def _motion(collected: Collected, position: Json) -> Json:
    period = counter_period(position)
    mm = position["mm_per_count"] * (-1 if position["reversed"] else 1)
    rows = collected.rows
    steps = [signed(b[1] - a[1], period) * mm for a, b in itertools.pairwise(rows)]
    places = [0.0, *itertools.accumulate(steps)]
    speed, start = 0.0, 0
    for end, row in enumerate(rows):
        if (elapsed_us := (row[0] - rows[start][0]) % WRAP) >= _SPEED_WINDOW_US:
            speed, start = max(speed, abs(places[end] - places[start]) / elapsed_us * 1000), end
    rise = max(now - low for now, low in zip(places, itertools.accumulate(places, min), strict=True))
    fall = max(high - now for now, high in zip(places, itertools.accumulate(places, max), strict=True))
    range_mm = max(rise, fall)
    if range_mm <= (position["deadband_counts"] + 0.5) * abs(mm):
        return {"range_mm": range_mm, "top_speed_m_s": None, "direction": None}
    direction = "both" if min(rise, fall) > range_mm / 4 else "extending" if rise > fall else "retracting"
    return {"range_mm": range_mm, "top_speed_m_s": speed, "direction": direction}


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
    passed = "saturated" if counted.get("saturated") else "no valid reading" if blind else None
    if counted:
        rate_hz = min(rate_hz, counted["readings"] / seconds)
    else:  # no driver counts them, so every valid sample is taken for a reading
        rate_hz *= 1 - blind / len(collected.rows)
    return {
        "driver": section["driver"],
        "rate_hz": rate_hz,
        "noise_counts": noise,
        NOISE_KEYS[name]: None if noise is None or scale is None else noise * abs(scale),
        "readings": counted.get("readings"),
        "dropped": counted.get("dropped"),
        "saturated": counted.get("saturated"),
        "fault": now.get("fault") or passed,
    }


def _sensor_problems(name: str, sensor: Json, settings: Json) -> list[str]:
    problems = []
    if sensor["fault"]:
        problems.append(
            f"The {name} sensor is at fault: {sensor['fault']}. Check its wiring, supply and range."
        )
    if (sensor["dropped"] or 0) > max(1, _DROPPED_SHARE * (sensor["readings"] or 0)):
        problems.append(
            f"The {name} sensor sent {sensor['dropped']} bad frames. Shorten or shield its wires."
        )
    if name in model.uncalibrated(settings):
        problems.append(f"The {name} sensor is not calibrated. Run 'splinelife calibrate'.")
    at_nut = model.force_ratios(settings)[1]
    if name == "torque":
        at_nut = settings["spline"]["n_per_nm"] * model.torque_share(settings)
    noise = sensor[NOISE_KEYS[name]] or 0
    if noise * at_nut > _NOISE_SHARE * settings["spline"]["c_n"]:
        problems.append(
            f"The {name} sensor's noise of {noise:,.1f} {UNITS[name]} is over 1 % of the rating at the nut, and "
            "will count as wear. Shield its wires, or use a sensor with a smaller range."
        )
    if (sensor["mm_between_readings"] or 0) * _READINGS_A_STROKE > settings["position"]["stroke_mm"]:
        problems.append(
            f"The {name} is read only every {sensor['mm_between_readings']:.3g} mm, under {_READINGS_A_STROKE} times "
            "a stroke, so short peaks are missed. Use a faster converter or rate."
        )
    return problems


def _motion_problems(motion: Json, position: Json, extending: bool) -> list[str]:
    problems = []
    if extending and motion["direction"] != "extending":
        flipped = "false" if position["reversed"] else "true"
        advice = {
            None: "The position did not change. Check the encoder's wiring and supply.",
            "both": "The position went both ways, so its sense is not known. Only extend the axis, and try again.",
            "retracting": f"The position fell while the axis extended. Set reversed = {flipped} in [position].",
        }
        problems.append(advice[motion["direction"]])
    if motion["range_mm"] > 1.1 * position["stroke_mm"]:
        problems.append(
            f"The axis moved {motion['range_mm']:,.1f} mm, more than its stroke. Check mm_per_count."
        )
    return problems


def diagnose(board: Board, seconds: float, extending: bool, started: Callable[[], None]) -> Json:
    """`extending`: once `started` is called, the user moves the axis away from position 0."""
    if board.settings() is None:
        raise BoardError("the board has no settings. Run 'splinelife configure'.")
    await_readings(board)
    before = board.read()
    started()
    collected = collect(board, seconds)
    after = board.read()
    settings, rate_hz = after.settings, collected.count / collected.seconds
    if settings is None or (settings, after.boot) != (before.settings, before.boot):
        raise BoardError("the board was configured or restarted while it was being measured. Try again.")
    motion = _motion(collected, settings["position"])
    speed_m_s = motion["top_speed_m_s"] or after.status["top_speed_m_s"]
    problems, sensors = [], {}
    for name in measured(settings):
        sensor = sensors[name] = _sensor(name, collected, before, after, rate_hz)
        gap_mm = speed_m_s * 1000 / sensor["rate_hz"] if speed_m_s and sensor["rate_hz"] else None
        sensor["mm_between_readings"] = gap_mm
        problems += _sensor_problems(name, sensor, settings)
    problems += _motion_problems(motion, settings["position"], extending)
    problems += [ALARM_ADVICE[alarm] for alarm in after.status["alarms"] if alarm in _BOARD_FAULTS]
    problems += [text[0].upper() + text[1:] + "." for text in after.problems]
    verdict = "problems" if problems else "good" if motion["direction"] else "good_at_rest"
    return {"verdict": verdict, "problems": problems, "sample_rate_hz": rate_hz, **motion, "sensors": sensors}
