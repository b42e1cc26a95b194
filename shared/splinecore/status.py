"""From totals and settings to the status keys. The board and the PC both run this."""

import math

from splinecore import life, model
from splinecore.totals import FM_PER_KM, MICRO, Totals, cubic_mean, ratio
from splinecore.upkeep import DAY_S, Upkeep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.shapes import LubricationSettings, Settings, Status, Steps, T

# In the order of their bits in the Modbus map: append only.
ALARMS = (
    "lube_soon",
    "lube_due",
    "life_warning",
    "life_exceeded",
    "overload",
    "sensor_fault",
    "history_lost",
    "position_fault",
    "uncalibrated",
    "not_configured",
    "storage_fault",
    "record_damaged",
    "newer_format",
    "no_travel",
    "no_load",
    "short_stroke",
    "unsaved",
    "counting_stopped",
)
# These stand for something to plan, not something to act on now.
WARNINGS = (
    "lube_soon",
    "life_warning",
    "record_damaged",
    "no_travel",
    "no_load",
    "short_stroke",
    "unsaved",
    "counting_stopped",
)


def finish(steps: "Steps[T]") -> "T":
    """Run stepped work to its end."""
    try:
        while True:
            next(steps)
    except StopIteration as done:
        return done.value  # type: ignore[no-any-return]


def _cbrt(value: float) -> float:
    return math.pow(value, 1 / 3)


def mean_loads(totals: Totals, n_per_nm: float | None) -> tuple[float, float, float]:
    """Cubic means of P_E, P and T with P_E at today's k_T, and without preload.

    The mean of P_E lies between its value for loads that never coincide and its value for loads in step. If a
    corrected rating has changed k_T, it keeps its place between the two, which is exact at either end.
    Priced travel has only a P_E, so it moves all three means in proportion.
    """
    measured = totals.distance - totals.unmeasured
    equivalent, radial = cubic_mean(totals.equivalent, measured), cubic_mean(totals.radial, measured)
    torque, then = cubic_mean(totals.torque, measured), cubic_mean(totals.torque_load, measured)
    scale = 1.0
    if totals.priced:
        overall = cubic_mean(totals.equivalent + totals.priced_cubes, totals.known())
        if not equivalent:
            return overall, overall, 0.0
        scale = overall / equivalent
    now = torque * n_per_nm if n_per_nm else then
    if abs(now - then) > then * 1e-5:
        apart = _cbrt(radial**3 + then**3)
        room = radial + then - apart
        place = min(1.0, max(0.0, (equivalent - apart) / room)) if room > equivalent * 1e-4 else 1.0
        apart = _cbrt(radial**3 + now**3)
        equivalent = apart + place * (radial + now - apart)
    return scale * equivalent, scale * radial, scale * torque


def _life_km(means: tuple[float, float, float], settings: "Settings") -> float | None:
    spline, f = settings["spline"], settings["factors"]
    factor = life.rating_factor(f["load"], f["temperature"], f["contact"], f["hardness"])
    return life.combined_life_km(spline["c_n"], means[0], spline["ct_nm"], means[2], factor)


def hours_for(km: float, totals: Totals) -> float | None:
    """How long `km` takes at the pace of these totals."""
    timed = totals.distance - totals.entered
    if not (timed and totals.time_ms):
        return None
    hours = km * ratio(totals.time_ms * FM_PER_KM, timed * 3_600_000)
    return hours if hours < 1e30 else None


def _with_preload(status: "Status", totals: Totals, settings: "Settings", outside_n: float) -> float:
    from splinecore import preload  # it takes heap only on an axis that has one

    totals = preload.rerated(totals, model.preload_un(settings))
    status["preload_estimated_km"] = ratio(totals.estimated, FM_PER_KM)
    return _cbrt(outside_n**3 + ratio(preload.all_added_cubes(totals), totals.known()))


def _shows_a_duty(recent: Totals, settings: "Settings") -> bool:
    """Whether it holds 20 strokes or an hour. Just after a change, it may hold only the heavy half of a cycle."""
    strokes = ratio(recent.distance, FM_PER_KM) * 1e6 / settings["position"]["stroke_mm"]
    return strokes >= 20 or recent.time_ms >= 3_600_000


def _add_life(status: "Status", totals: Totals, recent: Totals, settings: "Settings") -> "Steps[None]":
    n_per_nm = settings["spline"]["n_per_nm"]
    if not totals.known():
        status["life_used"] = None if totals.distance else 0.0
        return
    means = mean_loads(totals, n_per_nm)
    outside_n, preload_n = means[0], model.preload_n(settings)
    if preload_n:
        status["life_without_preload_km"] = _life_km(means, settings)
        means = _with_preload(status, totals, settings, outside_n), means[1], means[2]
    status["mean_load_n"], status["mean_radial_n"], status["mean_torque_nm"] = means
    yield True
    life_km = _life_km(means, settings)
    used = status["distance_km"] / life_km if life_km else 0.0
    status["life_km"] = life_km
    status["life_used"] = used
    left = max(0.0, 1 - used)
    if life_km:
        status["remaining_km"] = left * life_km
        status["remaining_h"] = hours_for(left * life_km, totals)
    if recent.distance > recent.unmeasured:
        yield True
        means = mean_loads(recent, n_per_nm)
        yield True
        if preload_n:  # the recent duty has no spectrum, so it is taken to be spread like the whole
            spread = (status["mean_load_n"] or 0.0) / life.preloaded(outside_n, preload_n)
            means = max(means[0], spread * life.preloaded(means[0], preload_n)), means[1], means[2]
        status["recent_mean_load_n"] = means[0]
        life_km = _life_km(means, settings)
        if not _shows_a_duty(recent, settings):
            status["recent_remaining_km"] = status["remaining_km"]
            status["recent_remaining_h"] = status["remaining_h"]
        elif life_km:
            status["recent_remaining_km"] = left * life_km
            status["recent_remaining_h"] = hours_for(left * life_km, recent)


def _add_peaks(status: "Status", totals: Totals, settings: "Settings") -> None:
    if not (totals.peak_load or totals.distance > totals.unmeasured):
        return
    spline, factor = settings["spline"], model.static_factor(settings)
    load, torque = totals.peak_load / MICRO, totals.peak_torque / MICRO
    if settings["torque"] and not (settings["load"] or totals.radial):
        load = torque * (spline["n_per_nm"] or 0.0)
    status["peak_load_n"] = load
    status["peak_torque_nm"] = torque
    by_load = life.static_safety(spline["c0_n"], load, factor)
    by_torque = life.static_safety(spline["c0t_nm"], torque, factor) if spline["c0t_nm"] else None
    status["static_safety"] = min(by_load, by_torque) if by_load and by_torque else by_load


def _add_lubrication(
    status: "Status", totals: Totals, upkeep: Upkeep, plan: "LubricationSettings"
) -> str | None:
    """Returns the alarm to raise, if any."""
    km = plan["interval_km"] - ratio(max(0, totals.distance - upkeep.lube_distance), FM_PER_KM)
    days = plan["interval_days"] - status["lube_age_days"]
    due = km <= 0 or days <= 0
    status["lube_remaining_km"] = km
    status["lube_remaining_days"] = days
    status["lube_due"] = due
    if due:
        return "lube_due"
    used = 1 - min(km / plan["interval_km"], days / plan["interval_days"])
    return "lube_soon" if used >= plan["warning"] else None


def _status_without_settings(totals: Totals, upkeep: Upkeep) -> "Status":
    return {
        "mean_load_n": None,
        "mean_radial_n": None,
        "mean_torque_nm": None,
        "life_km": None,
        "life_used": None,
        "remaining_km": None,
        "remaining_h": None,
        "peak_load_n": None,
        "peak_torque_nm": None,
        "static_safety": None,
        "recent_mean_load_n": None,
        "recent_remaining_km": None,
        "recent_remaining_h": None,
        "lube_remaining_km": None,
        "lube_remaining_days": None,
        "lube_due": None,
        "load_source": None,
        "life_without_preload_km": None,
        "design_load_n": None,
        "design_life_km": None,
        "preload_estimated_km": None,
        "computed_km": ratio(totals.computed, FM_PER_KM),
        "entered_km": ratio(totals.entered, FM_PER_KM),
        "distance_km": ratio(totals.distance, FM_PER_KM),
        "unmeasured_km": ratio(totals.unmeasured, FM_PER_KM),
        "powered_h": totals.time_ms / 3_600_000 if totals.time_ms else None,
        "top_speed_m_s": totals.top_speed / 1000 if totals.top_speed else None,
        "impossible_steps": totals.jumps,
        "lube_age_days": upkeep.lube_age_s(totals) / DAY_S,
        "lube_age_exact": upkeep.age_is_exact(),
        "lube_age_estimated": bool(upkeep.guessed_s),
        "alarms": [],
    }


def status_steps(
    totals: Totals, upkeep: Upkeep, settings: "Settings | None", faults: list[str]
) -> "Steps[Status]":
    """The status. `faults` names the alarms that only the caller can know of."""
    status = _status_without_settings(totals, upkeep)
    raised = faults + upkeep.latched
    yield True
    if settings is None:
        raised.append("not_configured")
    else:
        status["load_source"] = model.load_source(settings)
        if "design" in settings:
            status["design_load_n"] = settings["design"]["load_n"]
            status["design_life_km"] = settings["design"]["life_km"]
        if model.uncalibrated(settings):
            raised.append("uncalibrated")
        else:
            yield from _add_life(status, totals, upkeep.recent(totals), settings)
            yield True
            _add_peaks(status, totals, settings)
        lube_alarm = _add_lubrication(status, totals, upkeep, settings["lubrication"])
        if lube_alarm:
            raised.append(lube_alarm)
        used = status["life_used"]
        if used and used >= settings["alarms"]["life_warning"]:
            raised.append("life_warning")
        if used and used >= 1:
            raised.append("life_exceeded")
    if raised:
        status["alarms"] = [name for name in ALARMS if name in raised]
    return status


def status_of(totals: Totals, settings: "Settings | None", upkeep: Upkeep | None = None) -> "Status":
    """The status in one call. Without `upkeep`, the part was greased when the totals were zero."""
    return finish(status_steps(totals, upkeep or Upkeep(), settings, []))
