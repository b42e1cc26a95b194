"""Judging how well a board sees its axis, and saying what is wrong."""

import math
from collections.abc import Callable
from typing import Literal

from splinecore import health
from splinecore.shapes import PositionSettings, SensorName, Settings
from splinelife.client import Board
from splinelife.client.board import NO_READING
from splinelife.commission import measure
from splinelife.commission.channels import scale_of, spoken
from splinelife.commission.measure import Direction, Motion, SensorFigures, noise_of
from splinelife.commission.requests import SamplingMode, hello
from splinelife.commission.sampling import Collected, await_readings, collect
from splinelife.errors import BoardError
from splinelife.sensors import UNITS, measured
from splinelife.wording.advice import ALARM_ADVICE, READINGS_A_STROKE
from splinelife.wording.figures import figure

_DROPPED_SHARE = 0.01
_NOISE_SHARE = 0.01  # of the rating
_NOISE_WEAR = 1.05  # the most wear that may be counted for each true unit
_JITTER = 2 / 3  # standard deviations
_BOARD_FAULTS = (
    "storage_fault",
    "newer_format",
    "position_fault",
    "history_lost",
    "no_travel",
    "no_load",
    "short_stroke",
)
_NO_LOAD = (
    "The axis moved with no more load than noise. If it was at work, the cell is bypassed, has lost its supply "
    "or has a wire off."
)

Verdict = Literal["good", "good_at_rest", "problems"]


class Diagnosis(Motion):
    """What `splinelife diagnose --json` prints. docs/commissioning.md says what each key means."""

    verdict: Verdict
    problems: list[str]
    sample_rate_hz: float
    sampling: SamplingMode | None
    set_rate_hz: int | None
    mean_stroke_mm: float | None
    sensors: dict[SensorName, SensorFigures]


def _fault_problems(name: SensorName, sensor: SensorFigures, settings: Settings) -> list[str]:
    problems = []
    who = f"The {spoken(name)} sensor"
    if sensor["fault"]:
        problems.append(f"{who} is at fault: {sensor['fault']}. Check its wiring, supply and range.")
    if (sensor["dropped"] or 0) > max(1, _DROPPED_SHARE * (sensor["readings"] or 0)):
        problems.append(f"{who} sent {sensor['dropped']} bad frames. Shorten or shield its wires.")
    if scale_of(settings, name) is None:
        option = "" if name == measured(settings)[0] else f" --channel {name}"
        problems.append(f"{who} is not calibrated. Run 'splinelife calibrate{option}'.")
    return problems


def noise_wear(noise_n: float, mean_n: float) -> float:
    """The wear that is counted for each true unit, if the cubic mean `mean_n` was measured with this noise.

    Normal noise s turns the mean cube of a load m into m³ + 3·m·s². This solves that for m, by Cardano's formula.
    """
    half = mean_n**3 / 2
    root = math.cbrt(half + math.sqrt(half**2 + noise_n**6))
    true_n = root - noise_n**2 / root
    return (mean_n / true_n) ** 3 if true_n > 0 else math.inf


def _noise_problems(
    name: SensorName, sensor: SensorFigures, settings: Settings, mean_n: float | None
) -> list[str]:
    noise = noise_of(sensor) or 0
    noise_n = noise * health.at_nut(settings, name)
    if noise_n > _NOISE_SHARE * settings["spline"]["c_n"]:
        harm = "is over 1 % of the rating at the nut, and will count as wear"
    elif mean_n and (wear := noise_wear(noise_n, mean_n)) > _NOISE_WEAR:
        amount = f"about {wear - 1:.0%} too much" if wear < 2 else f"{min(wear, 99):.2g} times the true"
        harm = f"is large beside the mean load of {figure(mean_n, 'N', 3)}, so {amount} wear is counted"
    else:
        return []
    return [
        f"The {spoken(name)} sensor's noise of {noise:,.1f} {UNITS[name]} {harm}. "
        "Shield its wires, or use a sensor with a smaller range."
    ]


def _rate_problems(name: SensorName, sensor: SensorFigures, stroke_mm: float) -> list[str]:
    apart_mm = sensor["mm_between_readings"]
    if not apart_mm or round(stroke_mm / apart_mm) >= READINGS_A_STROKE:
        return []
    return [
        f"The {spoken(name)} is read only every {apart_mm:.3g} mm, under {READINGS_A_STROKE} times in a stroke of "
        f"{figure(stroke_mm, 'mm', 3)}, so short peaks are missed. Use a faster converter or rate."
    ]


def _carries_no_load(
    collected: Collected, sensors: dict[SensorName, SensorFigures], settings: Settings
) -> bool:
    """The board's `no_load` rule, on these few seconds. A sensor at fault has a message of its own."""
    watched = {name: (section, n_per_count) for name, section, n_per_count in health.watched(settings)}
    if not (watched and health.needs_load(settings) and health.limit(settings, "no_load_minutes")):
        return False
    for name, sensor in sensors.items():
        if name not in watched or sensor["fault"]:
            return False
        section, n_per_count = watched[name]
        zero = section["zero_counts"]
        counts = [code - zero for code in collected.codes(name) if code != NO_READING]
        least = health.least_load_counts(settings, section["driver"], zero, n_per_count)
        jitter = round((sensor["noise_counts"] or 0) * _JITTER)
        if health.carries_load(min(counts), max(counts), least, jitter):
            return False
    return True


def _motion_problems(motion: Motion, position: PositionSettings, extending: bool) -> list[str]:
    problems = []
    if extending and motion["direction"] != "extending":
        flipped = "false" if position["reversed"] else "true"
        advice: dict[Direction | None, str] = {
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


def _verdict(problems: list[str], motion: Motion) -> Verdict:
    if problems:
        return "problems"
    return "good" if motion["direction"] else "good_at_rest"


def diagnose(board: Board, seconds: float, extending: bool, started: Callable[[], None]) -> Diagnosis:
    """`extending`: once `started` is called, the user moves the axis away from position 0."""
    if board.settings() is None:
        raise BoardError("the board has no settings. Run 'splinelife configure'.")
    await_readings(board)
    firmware = hello(board)
    before = board.read()
    started()
    collected = collect(board, seconds)
    after = board.read()
    settings = after.settings
    if settings is None or (settings, after.boot) != (before.settings, before.boot):
        raise BoardError("the board was configured or restarted while it was being measured. Try again.")
    position, status = settings["position"], after.status
    motion = measure.motion(collected, position)
    least_mm = health.stroke_limits(settings)[0] * position["mm_per_count"]
    stroke_mm = measure.mean_stroke_mm(collected, position, least_mm)
    speed_m_s = motion["top_speed_m_s"] or status["top_speed_m_s"]
    sensors = {
        name: measure.sensor_figures(name, collected, before, after, speed_m_s) for name in measured(settings)
    }
    # An axis that is extended by hand, to check its encoder, is not at work.
    at_work = motion["range_mm"] >= least_mm and not extending
    unloaded = _carries_no_load(collected, sensors, settings)
    mean_n = None if unloaded else status["recent_mean_load_n"] or status["mean_load_n"]
    problems = []
    for name, sensor in sensors.items():
        problems += _fault_problems(name, sensor, settings)
        problems += _noise_problems(name, sensor, settings, mean_n)
        problems += _rate_problems(name, sensor, stroke_mm or position["stroke_mm"])
    if at_work and unloaded and "no_load" not in status["alarms"]:
        problems.append(_NO_LOAD)
    problems += _motion_problems(motion, position, extending)
    problems += [ALARM_ADVICE[alarm] for alarm in status["alarms"] if alarm in _BOARD_FAULTS]
    problems += [text[0].upper() + text[1:] + "." for text in after.problems]
    return {
        "verdict": _verdict(problems, motion),
        "problems": problems,
        "sample_rate_hz": collected.count / collected.seconds,
        "sampling": firmware["sampling"],
        "set_rate_hz": firmware["rate_hz"],
        **motion,
        "mean_stroke_mm": stroke_mm,
        "sensors": sensors,
    }
