"""The working for the nut: its loads, its life and its static safety."""

import numpy as np

from splinecore.life import life_km
from splinelife.report.sheet.phase_loads import PhaseWriter
from splinelife.report.sheet.working import Working, number
from splinelife.sizing.assess import Assessment
from splinelife.sizing.check import NOT_NEEDED
from splinelife.sizing.duty import Duty
from splinelife.sizing.life import reliability_factor
from splinelife.sizing.loads import Loads, PlannedLoads, torque_n_per_nm
from splinelife.sizing.profile import Floats
from splinelife.sizing.section import own_weight_n_per_mm, shaft_kg_m


def _constants(work: Working, duty: Duty, loads: Loads, result: Assessment) -> None:
    part, spread = result.part, result.shaft.bending.spread_n_per_mm
    work.begin("For every phase")
    if duty.mounting.type == "overhung" and loads.shaft.torque_nm:
        work.remark("The two nuts share the torque, so the torque on the nut is T / 2.")
    if duty.shaft.own_weight:
        work.know(μ=shaft_kg_m(duty, part))
        stated = "{w_0} + " if spread > own_weight_n_per_mm(duty, part) else ""
        work.step(
            "Spread load", "w", stated + "{μ} · {g} / 1000", spread, "N/mm", w_0=duty.shaft.uniform_n_per_mm
        )
    if part.preload_grade and part.preload_grade.fraction_of_c:
        work.step("Preload", "F_pr", f"{part.preload_grade.fraction_of_c[1]:g} · {{C}}", part.preload_n, "N")
    n_per_nm = torque_n_per_nm(part, loads.shaft, spread > 0 and duty.mounting.type == "overhung")
    if loads.shaft.torque_nm and n_per_nm:
        by_geometry = n_per_nm == part.geometry_n_per_nm
        formula = "4000 / ({i} · {d_p} · cos({α}°))" if by_geometry else "{C} / {C_T}"
        work.step("Torque as a load", "k_T", formula, n_per_nm, "N per N·m")


def _over_the_cycle(
    work: Working, label: str, symbol: str, each: Floats, distances: list[float], mean: float, unit: str
) -> None:
    """The cubic mean of `each`, which has a value for each phase."""
    terms = [f"{number(value)}³ · {number(mm)}" for value, mm in zip(each, distances, strict=True) if mm]
    numbers = f"∛(({' + '.join(terms)}) / {number(sum(distances))})"
    formula = f"∛(Σ {symbol}³ · s / Σ s)"
    work.written_out(label, f"{symbol}m" if "_" in symbol else f"{symbol}_m", formula, numbers, mean, unit)


def _planned_loads(work: Working, duty: Duty, loads: PlannedLoads, result: Assessment) -> None:
    method, part = result.life.method, result.part
    samples, means = result.nut.samples[method], result.nut.means[method]
    writer = PhaseWriter(work, duty, part, loads, result.shaft.bending.spread_n_per_mm)
    writer.write(samples, method)
    work.begin("Over the whole cycle")
    distances = [phase.distance_mm for phase in loads.phases]
    _over_the_cycle(
        work, "Mean load", "P", samples.phase_means(samples.counted_n), distances, means.load_n, "N"
    )
    if means.without_preload_n is not None:
        each = samples.phase_means(samples.equivalent_n)
        _over_the_cycle(work, "without the preload", "P_E", each, distances, means.without_preload_n, "N")
    if means.torque_nm and part.ct_nm:
        each = samples.phase_means(samples.torque_nm)
        _over_the_cycle(work, "Mean torque on the nut", "T", each, distances, means.torque_nm, "N·m")
    exact = result.nut.samples["exact"]
    row, column = map(int, np.unravel_index(exact.equivalent_n.argmax(), exact.equivalent_n.shape))
    writer.equivalent_load(f"Peak load, in phase {row + 1}", "P_max", exact, row, column)


def _measured_loads(work: Working, result: Assessment) -> None:
    means = result.nut.means[result.life.method]
    work.begin("From the log")
    work.remark(
        "These are summed over every row of the log, as by splinelife replay, with any load in [shaft]."
    )
    work.given("Mean load", "P_m", means.load_n, "N")
    if means.without_preload_n is not None:
        work.given("without the preload", "P_Em", means.without_preload_n, "N")
    if means.torque_nm:
        work.given("Mean torque on the nut", "T_m", means.torque_nm, "N·m")
    work.given("Peak load", "P_max", result.nut.peak_load_n, "N")


def write_loads(work: Working, duty: Duty, loads: Loads, result: Assessment) -> None:
    _constants(work, duty, loads, result)
    if result.life.mean_load_n is None:
        work.begin("Not worked out")
        work.verdict(result.check("life"), "L", "L_min")
    elif isinstance(loads, PlannedLoads):
        _planned_loads(work, duty, loads, result)
    else:
        _measured_loads(work, result)


def _rated_life(work: Working, duty: Duty, result: Assessment, life: float) -> None:
    part, factor = result.part, duty.factors.dynamic
    means = result.nut.means[result.life.method]
    work.step("Factor on the rating", "f", "{f_H} · {f_T} · {f_C} / {f_W}", factor)
    share = reliability_factor(duty.target.reliability_percent)
    at_reliability = "" if share == 1 else "{a_1} · "
    if share != 1:
        work.given(f"For {duty.target.reliability_percent:g} % reliability", "a_1", share, "")
    by_torque_km = life_km(part.ct_nm, means.torque_nm, factor) if part.ct_nm else None
    if by_torque_km:
        work.step("By the torque alone", "L_T", "({f} · {C_T} / {T_m})³ · 50", by_torque_km, "km")

    def formula(load: str) -> str:
        by_load = f"({{f}} · {{C}} / {{{load}}})³ · 50"
        return at_reliability + (f"min({by_load}, {{L_T}})" if by_torque_km else by_load)

    work.step("Life", "L", formula("P_m"), life, "km")
    if result.life.life_without_preload_km:
        work.step("without the preload", "L_0", formula("P_Em"), result.life.life_without_preload_km, "km")


def _mean_speed(work: Working, duty: Duty, m_s: float) -> None:
    cycle_mm = sum(phase.distance_mm for phase in duty.phases)
    if not (cycle_mm and duty.motion.cycles_per_min):
        work.given("Mean speed", "v", m_s, "m/s")
        return
    numbers = f"{number(cycle_mm)} · {number(duty.motion.cycles_per_min)} / 60000"
    work.written_out("Mean speed", "v", "Σ s · cycles a minute / 60000", numbers, m_s, "m/s")


def write_life(work: Working, duty: Duty, result: Assessment) -> None:
    check, life = result.check("life"), result.life
    work.begin("Life")
    if life.life_km is not None:
        _rated_life(work, duty, result, life.life_km)
        if life.life_h and duty.motion.mean_speed_m_s:
            _mean_speed(work, duty, duty.motion.mean_speed_m_s)
            work.step("In hours", "L_h", "{L} / (3.6 · {v})", life.life_h, "h")
        if check.limit and check.limit != duty.target.life_km:
            work.step(
                "Target", "L_min", "3.6 · {v} · {t_min}", check.limit, "km", t_min=duty.target.life_h or 0
            )
    work.verdict(check, "L", "L_min")


def write_static_safety(work: Working, loads: Loads, result: Assessment) -> None:
    work.begin("Static safety")
    work.know(T_n=result.nut.peak_torque_nm, M_max=loads.shaft.moment_nm, P_max=result.nut.peak_load_n)
    for name, label, formula in (
        ("static_load", "Under the peak load", "{C_0} / {P_max}"),
        ("static_torque", "Under the nut's peak torque", "{C_0T} / {T_n}"),
        ("static_moment", "Under the peak moment", "{M_A} / {M_max}"),
    ):
        check = result.check(name)
        if check.status == NOT_NEEDED:
            continue
        if check.value is not None and not check.note:
            work.step(label, "f_s", "{f_T} · {f_C} · " + formula, check.value)
        work.verdict(check, "f_s", "f_min")
