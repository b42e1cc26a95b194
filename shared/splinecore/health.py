"""The health rules: small functions of counts and times. The board, the simulator and `diagnose` all use these.

A rule's name is that of its alarm. `status.WARNINGS` gives its level, and the PC's `wording.advice` its remedy.
Each takes its tally so far and returns the next. The alarm holds at the limit, and a limit of 0 turns it off.
"""

from splinecore import model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from splinecore.shapes import SensorName, SensorSettings, Settings

DEFAULTS = {"no_travel_minutes": 15, "no_load_minutes": 15, "short_strokes": 5000}
LONG_STROKE_MM = 30
LEAST_STROKE_MM = 0.2  # less is dither
LEAST_LOAD_SHARE = 0.001  # of C, at the nut: such a load wears nothing
NO_SENSOR = ("fixed", "motion")  # drivers
_GROUNDED = (160, 470)  # what a Pico's analog input reads at 0 V
_AT_0_V = 1200  # an amplifier with a zero below this rests at its rail


def _given(settings: "Settings", key: str, default: float) -> float:
    """The PC refuses a bad threshold. One that came another way must not stop the count, so it takes the default."""
    given: Any = settings.get("health")
    value = given.get(key) if isinstance(given, dict) else None
    return value if isinstance(value, (int, float)) and 0 <= value <= 1e8 else default


def limit(settings: "Settings", key: str) -> int:
    """One of DEFAULTS, as the axis file has it."""
    return int(_given(settings, key, DEFAULTS[key]))


def stroke_limits(settings: "Settings") -> tuple[int, int]:
    """In counts: the least move that is a stroke, and the least stroke that spreads the grease."""
    position = settings["position"]
    mm = position["mm_per_count"]
    long_mm = min(LONG_STROKE_MM, 0.9 * position["stroke_mm"])  # or a short axis could never end the alarm
    long_mm = _given(settings, "short_stroke_mm", long_mm)
    return max(position["deadband_counts"] + 6, round(LEAST_STROKE_MM / mm)), round(long_mm / mm)


def at_nut(settings: "Settings", name: str) -> float:
    """The most N at the nut for each N or N·m that this sensor reads."""
    if name == "torque":
        return (settings["spline"]["n_per_nm"] or 0.0) * model.torque_share(settings)
    return model.force_ratios(settings)[1]


def watched(settings: "Settings") -> "list[tuple[SensorName, SensorSettings, float]]":
    """The calibrated sensors, each with the N at the nut that one count stands for."""
    found = []
    for name, section, scale_key in model.sensors(settings):
        n_per_count = abs(section.get(scale_key) or 0.0) * at_nut(settings, name)
        if n_per_count and section["driver"] not in NO_SENSOR:
            found.append((name, section, n_per_count))
    return found


def offset_n(settings: "Settings") -> float:
    """The most that the tares hide, at the nut."""
    hidden_n = sum([abs(section.get("offset_n", 0.0)) for _, section, _ in model.sensors(settings)])
    return hidden_n * model.force_ratios(settings)[1]


def needs_load(settings: "Settings") -> bool:
    """Whether all the load comes through the sensors, so that one of them at least must feel some."""
    return model.load_source(settings) == "sensor" and not offset_n(settings)


def least_load_counts(settings: "Settings", driver: str, zero_counts: int, n_per_count: float) -> int:
    """A reading this near its zero is no load, however quiet the sensor. `n_per_count` is at the nut."""
    least_n = _given(settings, "no_load_n", LEAST_LOAD_SHARE * settings["spline"]["c_n"])
    counts = int(least_n / n_per_count)
    if driver == "analog" and zero_counts < _AT_0_V:  # so is whatever it reads with its wire off
        counts = max(counts, zero_counts - _GROUNDED[0], _GROUNDED[1] - zero_counts)
    return min(max(counts, 1), 1 << 20)


def noise_band(least: int, jitter: int) -> int:
    """How far from its level noise takes a reading: six standard deviations, on top of `least`.

    `jitter` is the Gauge's measure of noise, and about two thirds of a standard deviation.
    """
    return least + 10 * jitter


def carries_load(low: int, high: int, least: int, jitter: int) -> bool:
    """Whether readings from `low` to `high`, counted from the zero, are more than noise: by a peak, or by their middle.

    Only so much noise is allowed for, or a load that changes with every reading could pass for it.
    """
    peak = max(high, -low) > noise_band(least, min(jitter, least + least // 2))
    return peak or abs(high + low) > 2 * (least + 3 * min(jitter, least))


def works(swing: int, usual_swing: int, least: int, jitter: int) -> bool:
    """Whether a load that has changed by `swing` is at work. `usual_swing` is -1 until it has been learnt."""
    noise = 2 * noise_band(least, jitter)
    if usual_swing < 0:
        return swing > noise + 8 * least
    return usual_swing > noise and swing > max(noise, usual_swing // 3)


def no_travel(tally_ms: int, ms: int, moved: bool, working: bool, limit_ms: int) -> int:
    """Time at work without travel. Idle time takes it back, so drift and bumps cannot add up over a weekend."""
    if moved:
        return 0
    if working or tally_ms >= limit_ms:
        return min(tally_ms + ms, limit_ms)
    return max(tally_ms - ms, 0)


def no_load(tally_ms: int, ms: int, moved: bool, loaded: bool, limit_ms: int) -> int:
    """Time in motion since the last load. A load at a standstill shows as well that the sensor lives."""
    if loaded:
        return 0
    return min(tally_ms + ms if moved else tally_ms, limit_ms)


def short_stroke(tally: int, short: int, long: bool, most: int) -> int:
    """Short strokes since the last long one."""
    return 0 if long else min(tally + short, most)
