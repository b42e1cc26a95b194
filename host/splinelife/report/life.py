"""The parts that every report on one spline has: the verdict, the figures, the history and the inputs."""

from collections.abc import Sequence

from splinecore import model
from splinecore.shapes import MassSettings, MountingSettings, SensorName, SensorSettings, Settings, Status
from splinecore.status import WARNINGS
from splinelife.report.page import Level, Pairs, Section, Table, Verdict
from splinelife.sensors import fixed_value
from splinelife.wording import basis
from splinelife.wording import figures as wording
from splinelife.wording.advice import ALARM_ADVICE, TOO_LOW
from splinelife.wording.figures import distance as distance
from splinelife.wording.figures import duration as duration
from splinelife.wording.figures import figure
from splinelife.wording.service_log import Entry, entry_event, entry_time
from splinelife.wording.status import Forecast, forecasts, unknown_alarm

MAX_HISTORY_ROWS = 200
_CARRIED = {
    "extending": "while extending",
    "retracting": "while retracting",
    "payload": "while the payload input is on",
}
_SENSOR_TITLES = {"load": "Load sensor", "side_load": "Side load sensor", "torque": "Torque sensor"}
_HEADLINES = {
    "history_lost": "The totals were lost, so the life used is not known",
    "newer_format": "The totals cannot be read, so the life used is not known",
    "history_behind": "The board has less history than the record, so the life used is not known",
    "life_exceeded": "The rated life is used up",
    "overload": "The part was overloaded",
    "sensor_fault": "A sensor has failed",
    "position_fault": "The position reading has jumped",
    "storage_fault": "The board cannot save its totals",
    "lube_due": "Relubrication is due",
    "no_travel": "The position does not move",
    "no_load": "The load sensor shows no load",
    "counting_stopped": "Counting had stopped",
    "unsaved": "Travel is waiting to be saved",
    "life_warning": "Plan a replacement",
    "short_stroke": "The strokes are too short to spread the grease",
}


def percent(fraction: float | None) -> str:
    return wording.percent(fraction, 3)


def _ahead(forecast: Forecast) -> str:
    pace = f", or {duration(forecast.hours)}" if forecast.hours else ""
    return distance(forecast.km, 4) + pace


def _outlook(status: Status) -> str:
    known = forecasts(status)
    if not known:
        if status["mean_load_n"] is not None:
            return "The load is too small to set a fatigue limit."
        return "No travel has been counted under a valid load reading."
    life = f"the rated life of {distance(status['life_km'], 4)}"
    if (status["life_used"] or 0) >= 1:
        return f"The part has run {distance(status['distance_km'], 4)}, past {life}."
    first = known[0]
    if first.recent:
        text = f"At the recent duty, {distance(first.km, 4)} are left"
        text += f", or {duration(first.hours)}." if first.hours else "."
    else:
        pace = f", or {duration(first.hours)} at the pace so far" if first.hours else ""
        text = f"Of {life}, {distance(first.km, 4)} are left{pace}."
    for other in known[1:]:
        if first.recent:
            text += f" At the mean duty it would be {_ahead(other)}."
        else:
            text += f" That is at the mean duty; at the recent duty it would be {_ahead(other)}."
    return text


def _with_basis(text: str, status: Status) -> str:
    """A verdict's text, and what its life rests on: a reader may see no more of the report than this."""
    return " ".join(filter(None, [text, basis.travel_sentence(status), *basis.basis_notes(status)]))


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
    if gravest in ("history_lost", "history_behind"):
        text = f"By what has been counted since: {text}"
    actions = [
        advice.get(name) or unknown_alarm(name)
        for name in alarms
        if name != "life_warning" or "life_exceeded" not in alarms
    ]
    text = _with_basis(text, status)
    return Verdict(_level(status), headline, text, actions, status["life_used"] if known else None)


def duty_verdict(status: Status, advice: dict[str, str]) -> Verdict:
    """For a sample of a duty, where the life that it gives matters more than the little that it uses."""
    usual = verdict(status, advice)
    used = status["life_used"]
    if status["life_km"] is None or used is None or used >= 1:
        return usual
    headline = f"This duty gives a rated life of {distance(status['life_km'], 4)}"
    if "overload" in status["alarms"]:
        headline += ", but overloads the part"
    hours = status["remaining_h"]
    pace = f"That is {duration(hours / (1 - used))} of running as in the log. " if hours else ""
    text = _with_basis(f"{pace}The log itself uses {percent(used)} of it.", status)
    return Verdict(usual.level, headline, text, usual.actions)


def _distance_remark(status: Status) -> str:
    """The time goes only with the travel that was counted in it."""
    hours, entered_km = status["powered_h"], status.get("entered_km")
    if not entered_km:
        return f"in {duration(hours)}" if hours else ""
    counted_km = status["distance_km"] - entered_km
    if counted_km <= 0 or not hours:
        return f"{distance(entered_km)} entered by hand"
    return (
        f"{distance(entered_km)} entered by hand, and {distance(counted_km, 4)} counted in {duration(hours)}"
    )


def figures(status: Status) -> list[tuple[str, str, str]]:
    torque_nm = status["mean_torque_nm"]
    parts = f"from {figure(status['mean_radial_n'], 'N')} and {figure(torque_nm, 'N·m')}"
    endless = status["life_km"] is None and status["mean_load_n"] is not None
    safety = status["static_safety"]
    load_remark = parts if torque_nm else "cubic mean at the nut"
    if basis.has_preload(status):
        load_remark += ", with the preload"
    if basis.load_is_computed(status):
        load_remark += ", computed from the motion"
    if designed_n := status.get("design_load_n"):
        load_remark += f"; designed for {figure(designed_n, 'N')}"
    life_remark = "at that mean load"
    if designed_km := status.get("design_life_km"):
        life_remark += f"; designed for {distance(designed_km, 4)}"
    return [
        ("Distance", distance(status["distance_km"]), _distance_remark(status)),
        ("Mean load", figure(status["mean_load_n"], "N"), load_remark),
        ("Rated life L10", "no limit" if endless else distance(status["life_km"], 4), life_remark),
        (
            "Peak load",
            figure(status["peak_load_n"], "N"),
            f"static safety {figure(safety, '', 3)}" if safety else "",
        ),
    ]


def design(status: Status) -> Section | None:
    rows = basis.design_rows(status)
    return (
        Section("Against the design", " ".join(f"{name}: {text}." for name, text in rows)) if rows else None
    )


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
        if "drive_arm_mm" in mounting:
            return f"lever: {mounting['force']} force, driven on an arm of {figure(mounting['drive_arm_mm'], 'mm')}"
        return f"lever: {mounting['force']} force on an arm of {figure(mounting.get('arm_mm'), 'mm')}"
    if mounting["type"] == "overhung":
        span, overhang = figure(mounting["span_mm"], "mm"), figure(mounting["overhang_mm"], "mm")
        return f"overhung: two nuts {span} apart, and {overhang} of overhang at position 0"
    return "direct: the loads are those at the nut"


def _sensor(settings: Settings, name: SensorName, sensor: SensorSettings) -> str:
    scale, unit = sensor[model.scale_key(name)], "N·m" if name == "torque" else "N"
    if sensor["driver"] == "motion":
        return "none: computed from the masses and the motion"
    if sensor["driver"] == "fixed" and (stated := fixed_value(settings, name)) is not None:
        return f"not measured, but stated: {figure(stated, unit)}"
    if scale is None:
        return f"{sensor['driver']}, not calibrated"
    text = f"{sensor['driver']}, {figure(scale, unit, 7)} a count, zero at {sensor['zero_counts']:,} counts"
    if offset_n := sensor.get("offset_n"):
        text += f"; {figure(offset_n, 'N')} is added for a load that the tare hides"
    return text


def _mass(mass: MassSettings) -> str:
    places = (("arm", mass["arm_mm"]), ("offset", mass["offset_mm"]), ("height", mass["height_mm"]))
    parts = [figure(mass["mass_kg"], "kg"), *(f"{name} {figure(mm, 'mm')}" for name, mm in places if mm)]
    return f"{mass['name']}: {', '.join(parts)}, carried {_CARRIED.get(mass['carried'], mass['carried'])}"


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
    if preload_n := model.preload_n(settings):
        pairs.append(
            ("Preload", f"{figure(preload_n, 'N')}, counted by our extension of a rail guide's formula")
        )
    if settings["torque"]:
        pairs.append(("Torque as a load", f"k_T {figure(settings['spline']['n_per_nm'], 'N')} for each N·m"))
    if not position.get("any_stroke"):
        stroke = figure(position["stroke_mm"], "mm")
        deadband = figure(position["deadband_counts"] * position["mm_per_count"], "mm")
        pairs.append(("Stroke", f"{stroke}; reversals within {deadband} do not count"))
    if board:
        step = figure(position["mm_per_count"], "mm", 7)
        pairs.append(("Position sensor", f"{position['driver']}, {step} a count"))
    for name, sensor, _ in model.sensors(settings):
        computed_torque = name == "torque" and sensor["driver"] == "motion"
        if (board or sensor["driver"] in ("fixed", "motion")) and not computed_torque:
            pairs.append((_SENSOR_TITLES[name], _sensor(settings, name, sensor)))
    pairs += [("Mass", _mass(mass)) for mass in settings.get("masses", [])]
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
    "the load measured just before it.",
    "Only rolling fatigue is counted. Wear, dirt, corrosion and misalignment can end a part's life sooner.",
]
