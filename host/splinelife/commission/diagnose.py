"""Judging how well a board sees its axis, and saying what is wrong."""

from collections.abc import Callable
from typing import Literal

from splinecore import model
from splinecore.shapes import PositionSettings, SensorName, Settings
from splinelife.client import Board
from splinelife.commission import measure
from splinelife.commission.measure import Direction, Motion, SensorFigures, noise_of
from splinelife.commission.requests import SamplingMode, hello
from splinelife.commission.sampling import await_readings, collect
from splinelife.errors import BoardError
from splinelife.sensors import UNITS, measured
from splinelife.wording.advice import ALARM_ADVICE

_READINGS_A_STROKE = 20  # fewer, and the load's shape along the stroke is lost
_DROPPED_SHARE = 0.01
_NOISE_SHARE = 0.01  # of the rating
_BOARD_FAULTS = ("storage_fault", "newer_format", "position_fault", "history_lost")

Verdict = Literal["good", "good_at_rest", "problems"]


class Diagnosis(Motion):
    """What `splinelife diagnose --json` prints. docs/commissioning.md says what each key means."""

    verdict: Verdict
    problems: list[str]
    sample_rate_hz: float
    sampling: SamplingMode | None
    set_rate_hz: int | None
    sensors: dict[SensorName, SensorFigures]


def _sensor_problems(name: SensorName, sensor: SensorFigures, settings: Settings) -> list[str]:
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
        at_nut = (settings["spline"]["n_per_nm"] or 0) * model.torque_share(settings)
    noise = noise_of(sensor) or 0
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
    motion = measure.motion(collected, settings["position"])
    speed_m_s = motion["top_speed_m_s"] or after.status["top_speed_m_s"]
    sensors = {
        name: measure.sensor_figures(name, collected, before, after, speed_m_s) for name in measured(settings)
    }
    problems = []
    for name, sensor in sensors.items():
        problems += _sensor_problems(name, sensor, settings)
    problems += _motion_problems(motion, settings["position"], extending)
    problems += [ALARM_ADVICE[alarm] for alarm in after.status["alarms"] if alarm in _BOARD_FAULTS]
    problems += [text[0].upper() + text[1:] + "." for text in after.problems]
    return {
        "verdict": _verdict(problems, motion),
        "problems": problems,
        "sample_rate_hz": collected.count / collected.seconds,
        "sampling": firmware["sampling"],
        "set_rate_hz": firmware["rate_hz"],
        **motion,
        "sensors": sensors,
    }
