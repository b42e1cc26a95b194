"""From raw readings at known loads to a sensor's zero and scale."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from splinecore import health
from splinecore.model import scale_key
from splinecore.shapes import SensorName, SensorSettings, Settings
from splinelife.axis import Axis, read_axis
from splinelife.client import Board
from splinelife.client.board import NO_READING
from splinelife.commission.channels import spoken
from splinelife.commission.measure import motion
from splinelife.commission.sampling import await_readings, collect
from splinelife.errors import InputError, OutputError
from splinelife.files import read_text, write_text
from splinelife.logs.units import FACTORS
from splinelife.tomlfile import parse_toml

_FORCES_N = {unit.lower(): FACTORS["load"][unit] for unit in ("N", "kN", "kgf", "lbf")} | {
    mass: FACTORS["load"][f"{mass}f"] for mass in ("g", "kg", "lb")
}
_TORQUES_NM = {unit.replace("·", "").lower(): FACTORS["torque"][unit] for unit in ("N·m", "N·mm", "kN·m")}
_LENGTHS_M = {unit: FACTORS["position"][unit] / 1000 for unit in ("mm", "cm", "m", "in")}
_FULL_SCALE = {"analog": 65535, "hx711": 1 << 23, "ads1220": 1 << 23}
_TOP_CODES = {(1 << bits) - 1 for bits in range(10, 25)}
_BLOCKS = 6
# 50 steps of a 12-bit converter; and well above what a bridge converter drifts between two measurements.
_LEAST_SPAN = {"analog": 800, "hx711": 2000, "ads1220": 2000}
_ANALOG_RAIL, _ANALOG_NEAR_RAIL = 640, 1200  # as in splinemon.sensing.drivers.analog
_STEADY = 0.01  # of the span
_STRAIGHT = 0.02


class _Bridge(SensorSettings):
    gain: int


@dataclass(frozen=True)
class Level:
    """A sensor at rest, in counts. `wander` is the spread of the means of stretches of the measurement."""

    mean: float
    noise: float
    wander: float
    lowest: float
    moved_mm: float = 0.0


def _quantity(text: str, units: dict[str, float]) -> float | None:
    match = re.fullmatch(
        r"([-+]?(?:\d+\.?\d*|\.\d+))([a-z]+)", re.sub(r"[\s·*]|(?<=n)[-.]", "", text.lower())
    )
    return float(match[1]) * units[match[2]] if match and match[2] in units else None


def parse_load(text: str, channel: SensorName) -> float:
    """'49N' or '5kg' in N; for torque, '3Nm' or a force on an arm, '5kg@200mm', in N·m."""
    if channel != "torque":
        value = _quantity(text, _FORCES_N)
        expected = "a force or a mass with its unit, such as 49N or 5kg"
    else:
        force, _, arm = text.partition("@")
        force_n, arm_m = _quantity(force, _FORCES_N), _quantity(arm, _LENGTHS_M)
        value = force_n * arm_m if force_n and arm_m else _quantity(text, _TORQUES_NM)
        expected = "a torque, such as 3Nm, or a mass on an arm, such as 5kg@200mm"
    if not value or not 1e-6 <= abs(value) <= 1e8:
        raise InputError(f"'{text}' is not {expected}. It must not be zero, and takes a decimal point.")
    return value


def _saturated(what: str) -> InputError:
    return InputError(f"{what} is saturated. Use a smaller load or a lower gain, and check the wiring.")


def measure(board: Board, settings: Settings, channel: SensorName, seconds: float) -> Level:
    """Average a channel's raw readings. Refuses a sensor that is at fault or saturates."""
    await_readings(board)
    before = board.read().sensors.get(channel)
    collected = collect(board, seconds)
    counts = collected.codes(channel)
    after = board.read().sensors.get(channel)
    # Where the user's program reads the converter, only the codes themselves can tell.
    pinned = after is None and len(set(counts)) == 1 and max(counts[0], ~counts[0]) in _TOP_CODES
    if pinned or (before and after and after["saturated"] != before["saturated"]):
        raise _saturated(f"the {spoken(channel)} sensor")
    if NO_READING in counts:
        fault = after["fault"] if after else None
        raise InputError(
            f"the {spoken(channel)} sensor gives no valid reading ({fault or 'none sent'}). Check the wiring."
        )
    size = max(1, len(counts) // _BLOCKS)
    means = [statistics.fmean(counts[at : at + size]) for at in range(0, len(counts) - size + 1, size)]
    moved_mm = motion(collected, settings["position"])["range_mm"]
    wander = max(means) - min(means)
    return Level(statistics.fmean(counts), statistics.pstdev(counts), wander, min(counts), moved_mm)


def _require_steady(level: Level, span: float, what: str) -> None:
    if level.wander > _STEADY * span or level.noise > 5 * _STEADY * span:
        raise InputError(
            f"the reading {what} is unsteady: it moves by {max(level.wander, level.noise):,.0f} counts in a span of "
            f"{span:,.0f}. Stop the axis, let the load settle, or use a larger load."
        )


def require_standstill(tare: Level, settings: Settings) -> None:
    """Friction and the work's own load would go into the zero, and so come off every later reading."""
    least_mm = health.stroke_limits(settings)[0] * settings["position"]["mm_per_count"]
    if tare.moved_mm >= least_mm:
        raise InputError(
            f"the axis moved by {tare.moved_mm:,.1f} mm during the tare. Stop it, take the load off, and try again."
        )


def check_tare(tare: Level, driver: str) -> None:
    """Judge a tare before there is a span, against half the converter's range."""
    _require_steady(tare, _FULL_SCALE.get(driver, 1 << 23) / 2, "without a load")


def check_tare_at_scale(tare: Level, scale: float, axis: Axis, channel: SensorName) -> None:
    """Judge a tare that no known load follows, against a tenth of the part's rating."""
    rating = axis.part.ct_nm if channel == "torque" else axis.part.c_n
    if rating:
        _require_steady(tare, rating / 10 / abs(scale), "without a load")


def rests_at_rail(tare: Level, driver: str) -> bool:
    return driver == "analog" and tare.lowest <= _ANALOG_RAIL


def fit_scale(tare: Level, points: Sequence[tuple[float, Level]], driver: str) -> float:
    """Units per count, by least squares through the tare. Negative if the counts fall with the load."""
    # Until it has a zero, the board takes 0 V for a place to rest, not for a rail.
    if tare.mean >= _ANALOG_NEAR_RAIL and any(rests_at_rail(level, driver) for _, level in points):
        raise _saturated("the sensor")
    spans = [level.mean - tare.mean for _, level in points]
    widest = max(map(abs, spans))
    least = max(_LEAST_SPAN.get(driver, 100), 5 * tare.noise)
    if widest < least:
        raise InputError(
            f"the load moved the reading by only {widest:,.0f} counts, and at least {least:,.0f} are needed. "
            "Use a larger load, and check that it bears on the sensor."
        )
    for load, level in [(0, tare), *points]:
        _require_steady(level, widest, f"at {load:g}" if load else "without a load")
    loads = [load for load, _ in points]
    products = sum(load * span for load, span in zip(loads, spans, strict=True))
    counts_per_unit = products / sum(load * load for load in loads)
    for load, span in zip(loads, spans, strict=True):
        if abs(span - load * counts_per_unit) > _STRAIGHT * widest:
            raise InputError(
                f"the loads do not lie on one line: the one of {load:g} is off by "
                f"{abs(span - load * counts_per_unit) / widest:.0%} of the span. "
                "Check the loads, and look for friction."
            )
    return 1 / counts_per_unit


def data_sheet_scale(section: SensorSettings, mv_per_v: float, capacity: float) -> float:
    """Units per count for a bridge whose excitation is the converter's reference."""
    driver = section["driver"]
    if driver not in ("hx711", "ads1220") or section.get("reference") == "internal":
        raise InputError(
            "mV/V gives a scale only for an HX711, or an ADS1220 whose reference is the bridge's supply. Use --known."
        )
    # Full scale, 2**23 counts, is half the reference over the gain on an HX711, and all of it on an ADS1220.
    gain = cast(_Bridge, section)["gain"]
    counts_per_v_per_v = (1 << 24 if driver == "hx711" else 1 << 23) * gain
    return float(capacity / (counts_per_v_per_v * mv_per_v / 1000))


def _with_keys(text: str, channel: SensorName, keys: dict[str, float]) -> str:
    import tomlkit

    document: Any = tomlkit.parse(text)
    table = document[channel]
    new = {key: value for key, value in keys.items() if key not in table}
    table.update({key: value for key, value in keys.items() if key in table})
    # tomlkit would add them below the comments that follow the table, which may be a [torque] waiting to be used.
    if new and isinstance(table, tomlkit.items.Table) and not table.is_super_table():
        last = document[channel].item(list(table)[-1]).trivia
        lines = "".join(f"{last.indent}{key} = {value!r}\n" for key, value in new.items())
        last.trail = last.trail.removesuffix("\n") + "\n" + lines
    else:
        table.update(new)
    return tomlkit.dumps(document)


def write_result(path: Path, channel: SensorName, zero_counts: int, scale: float | None) -> Axis:
    """Put the result into the axis file, keeping its comments and line endings. Returns the axis as it now is."""
    keys: dict[str, float] = {"zero_counts": zero_counts}
    if scale is not None:
        keys[scale_key(channel)] = float(f"{scale:.7g}")
    text = _with_keys(read_text(path), channel, keys)
    axis = read_axis(parse_toml(text, "the result"), path)
    try:
        write_text(path, text.replace("\n", "\r\n") if b"\r" in path.read_bytes() else text)
    except OutputError as error:
        found = " and ".join(f"{key} = {value!r}" for key, value in keys.items())
        raise OutputError(f"{error} The result, for [{channel}], was {found}.") from None
    return axis
