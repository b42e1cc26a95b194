"""The parts that every report on one spline has: the verdict, the figures, the history and the inputs."""

from collections.abc import Sequence

from splinecore import model
from splinecore.shapes import MountingSettings, SensorName, SensorSettings, Settings, Status
from splinecore.status import WARNINGS
from splinelife.report.page import Level, Pairs, Section, Table, Verdict
from splinelife.sensors import UNITS, fixed_value
from splinelife.wording import figures as wording
from splinelife.wording.advice import ALARM_ADVICE, TOO_LOW
from splinelife.wording.figures import figure
from splinelife.wording.service_log import Entry, entry_event, entry_time

HOURS_A_YEAR = 8766
MAX_HISTORY_ROWS = 200
_HEADLINES = {
    "history_lost": "The totals were lost, so the life used is not known",
    "newer_format": "The totals cannot be read, so the life used is not known",
    "life_exceeded": "The rated life is used up",
    "overload": "The part was overloaded",
    "sensor_fault": "A sensor has failed",
    "position_fault": "The position reading has jumped",
    "storage_fault": "The board cannot save its totals",
    "lube_due": "Relubrication is due",
    "life_warning": "Plan a replacement",
}


def percent(fraction: float | None) -> str:
    return wording.percent(fraction, 3)


def distance(km: float, digits: int = 5, like_km: float | None = None) -> str:
    """A distance in the unit that suits it, or that suits `like_km`.

    >>> distance(12.5), distance(0.03), distance(0.03, like_km=12.5)
    ('12.5 km', '30 m', '0.03 km')
    """
    return figure(km * 1000, "m", digits) if 0 < (like_km or km) < 1 else figure(km, "km", digits)


def duration(hours: float | None) -> str:
    """
    >>> duration(0.01), duration(120), duration(20000)
    ('36 s', '120 h', '20,000 h (2.3 years)')
    """
    if hours and hours > 1000 * HOURS_A_YEAR:
        return "over 1,000 years"
    if hours and hours < 1:
        return figure(hours * 60, "min", 3) if hours >= 0.05 else figure(hours * 3600, "s", 3)
    years = f" ({figure(hours / HOURS_A_YEAR, 'years', 2)})" if hours and hours >= 1.1 * HOURS_A_YEAR else ""
    return figure(hours, "h", 3) + years


def _outlook(status: Status) -> str:
    if status["life_km"] is None:
        if status["mean_load_n"] is not None:
            return "The load is too small to set a fatigue limit."
        return "No travel has been counted under a valid load reading."
    life = f"the rated life of {figure(status['life_km'], 'km')}"
    if (status["life_used"] or 0) >= 1:
        return f"The part has run {figure(status['distance_km'], 'km')}, past {life}."
    hours = status["remaining_h"]
    pace = f", or {duration(hours)} at the pace so far" if hours else ""
    return f"Of {life}, {figure(status['remaining_km'], 'km')} are left{pace}."


def _level(status: Status) -> Level:
    if any(name not in WARNINGS for name in status["alarms"]):
        return "bad"
    if status["alarms"]:
        return "warn"
    return "unknown" if status["mean_load_n"] is None else "good"


def verdict(status: Status, advice: dict[str, str] = ALARM_ADVICE) -> Verdict:
    alarms = status["alarms"]
    known = status["mean_load_n"] is not None
    used = f"{percent(status['life_used'])} of the rated life is used"
    gravest = next((name for name in _HEADLINES if name in alarms), None)
    if gravest and gravest in TOO_LOW:
        headline = _HEADLINES[gravest]
        known = False
    elif not known:
        headline = "There is no life figure yet"
    elif gravest == "life_exceeded":
        headline = f"{_HEADLINES[gravest]}: {percent(status['life_used'])}"
    else:
        headline = f"{_HEADLINES[gravest]}; {used}" if gravest else used
    text = _outlook(status)
    if gravest == "history_lost":
        text = f"By what has been counted since: {text}"
    actions = [
        advice.get(name, name) for name in alarms if name != "life_warning" or "life_exceeded" not in alarms
    ]
    return Verdict(_level(status), headline, text, actions, status["life_used"] if known else None)


def duty_verdict(status: Status, advice: dict[str, str]) -> Verdict:
    """For a sample of a duty, where the life that it gives matters more than the little that it uses."""
    usual = verdict(status, advice)
    used = status["life_used"]
    if status["life_km"] is None or used is None or used >= 1:
        return usual
    headline = f"This duty gives a rated life of {figure(status['life_km'], 'km')}"
    if "overload" in status["alarms"]:
        headline += ", but overloads the part"
    hours = status["remaining_h"]
    pace = f"That is {duration(hours / (1 - used))} of running as in the log. " if hours else ""
    text = f"{pace}The log itself uses {percent(used)} of it."
    return Verdict(usual.level, headline, text, usual.actions)


def figures(status: Status) -> list[tuple[str, str, str]]:
    hours, torque_nm = status["powered_h"], status["mean_torque_nm"]
    parts = f"from {figure(status['mean_radial_n'], 'N')} and {figure(torque_nm, 'N·m')}"
    endless = status["life_km"] is None and status["mean_load_n"] is not None
    safety = status["static_safety"]
    return [
        ("Distance", distance(status["distance_km"]), f"in {duration(hours)}" if hours else ""),
        ("Mean load", figure(status["mean_load_n"], "N"), parts if torque_nm else "cubic mean at the nut"),
        ("Rated life L10", "no limit" if endless else figure(status["life_km"], "km"), "at that mean load"),
        (
            "Peak load",
            figure(status["peak_load_n"], "N"),
            f"static safety {figure(safety, '', 3)}" if safety else "",
        ),
    ]


def event_cells(entry: Entry) -> list[str]:
    """An entry of a board's service log, as `Backup.history` gives it."""
    time, what = entry_time(entry), entry_event(entry, 5)
    return [time, what, figure(entry["distance_km"], "km", 5), percent(entry["life_used"]), entry["note"]]


def history(title: str, rows: Sequence[Sequence[str]], caption: str = "") -> Section | None:
    if len(rows) > MAX_HISTORY_ROWS:
        caption += f" These are the last {MAX_HISTORY_ROWS} of {len(rows):,} entries."
    table = Table(("Time (UTC)", "Event", "Distance", "Life used", "Note"), rows[-MAX_HISTORY_ROWS:], (2, 3))
    return Section(title, caption.strip(), table=table) if rows else None


def _mounting(mounting: MountingSettings) -> str:
    if mounting["type"] == "lever":
        return f"lever: {mounting['force']} force on an arm of {figure(mounting['arm_mm'], 'mm')}"
    if mounting["type"] == "overhung":
        span, overhang = figure(mounting["span_mm"], "mm"), figure(mounting["overhang_mm"], "mm")
        return f"overhung: two nuts {span} apart, and {overhang} of overhang at position 0"
    return "direct: the loads are those at the nut"


def _sensor(settings: Settings, name: SensorName, sensor: SensorSettings) -> str:
    scale, unit = sensor[model.SCALE_KEYS[name]], UNITS[name]
    if (stated := fixed_value(settings, name)) is not None:
        return f"not measured, but stated: {figure(stated, unit)}"
    if scale is None:
        return f"{sensor['driver']}, not calibrated"
    return f"{sensor['driver']}, {figure(scale, unit, 7)} a count, zero at {sensor['zero_counts']:,} counts"


def _part(settings: Settings) -> Pairs:
    spline, factors = settings["spline"], settings["factors"]
    part = spline["model"]
    if spline["nuts"] > 1:
        part += f", {spline['nuts']} nuts closely linked"
    ratings = [
        ("C", spline["c_n"], "N"),
        ("C_0", spline["c0_n"], "N"),
        ("C_T", spline["ct_nm"], "N·m"),
        ("C_0T", spline["c0t_nm"], "N·m"),
    ]
    factor_texts = [
        f"f_W {factors['load']:g} (load)",
        f"f_T {factors['temperature']:g} (temperature)",
        f"f_C {factors['contact']:g} (contact)",
        f"f_H {factors['hardness']:g} (hardness)",
    ]
    return [
        ("Part", part),
        ("Ratings", ", ".join(f"{name} {figure(value, unit)}" for name, value, unit in ratings if value)),
        ("Factors", ", ".join(factor_texts)),
    ]


def inputs(settings: Settings | None, *, board: bool = True) -> Pairs:
    """`board` adds the sensors and the limits, which play no part in a replay."""
    if settings is None:
        return []
    position = settings["position"]
    pairs = [*_part(settings), ("Mounting", _mounting(settings["mounting"]))]
    if settings["torque"]:
        pairs.append(("Torque as a load", f"k_T {figure(settings['spline']['n_per_nm'], 'N')} for each N·m"))
    if not position.get("any_stroke"):
        stroke = figure(position["stroke_mm"], "mm")
        deadband = figure(position["deadband_counts"] * position["mm_per_count"], "mm")
        pairs.append(("Stroke", f"{stroke}; reversals within {deadband} do not count"))
    if board:
        step = figure(position["mm_per_count"], "mm", 7)
        pairs.append(("Position sensor", f"{position['driver']}, {step} a count"))
    for name in model.SCALE_KEYS:
        sensor = settings[name]
        if sensor and (board or sensor["driver"] == "fixed"):
            pairs.append((f"{name.capitalize()} sensor", _sensor(settings, name, sensor)))
    if board:
        plan = settings["lubrication"]
        interval = f"{figure(plan['interval_km'], 'km')} or {figure(plan['interval_days'], 'days')}"
        pairs.append(("Grease interval", interval))
    return pairs


ASSUMPTIONS = [
    "L10 = (f_H · f_T · f_C / f_W · C / P)³ · 50 km, where P is the cubic mean over distance of the equivalent load "
    "on the most loaded nut. L10 is never longer than the torque rating alone gives.",
    "L10 is the distance that 90 % of like parts reach before they flake. It is not a failure date.",
    "The forecast holds if the load and the pace stay as they were. Travel without a valid reading is charged at "
    "the mean load.",
    "Only rolling fatigue is counted. Wear, dirt, corrosion and misalignment can end a part's life sooner.",
]
