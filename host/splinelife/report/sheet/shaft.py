"""The working for the shaft: strength, twist, stiffness and speed."""

import math
from fractions import Fraction

import numpy as np

from splinelife.report.sheet.working import Working, number
from splinelife.sizing import beams, shaft, speed
from splinelife.sizing.assess import Assessment
from splinelife.sizing.check import NOT_NEEDED
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import Loads, PlannedLoads
from splinelife.sizing.shaft_checks import Bending

_DEFLECTION, _LOAD_SLOPE, _SUPPORT_SLOPE, _MOMENT = range(4)  # the columns of beams.CASES

# An overhung shaft under a force, a moment and a spread load, each times E·I.
_TIP = {
    _DEFLECTION: (
        "{F_max} · {a}² · ({a} + {l}) / 3",
        "1000 · {M_max} · {a} · (3 · {a} + 2 · {l}) / 6",
        "{w} · {a} · abs(3 · {a}³ + 4 · {a}² · {l} − {l}³) / 24",
    ),
    _LOAD_SLOPE: (
        "{F_max} · {a} · (3 · {a} + 2 · {l}) / 6",
        "1000 · {M_max} · (3 · {a} + {l}) / 3",
        "{w} · abs(4 · {a}³ + 4 · {a}² · {l} − {l}³) / 24",
    ),
    _SUPPORT_SLOPE: (
        "{F_max} · {a} · {l} / 3",
        "1000 · {M_max} · {l} / 3",
        "{w} · {l} · max(4 · {a}² − {l}², {l}² − 2 · {a}²) / 24",
    ),
}


def _times(coefficient: float, term: str) -> str:
    fraction = Fraction(coefficient).limit_denominator(400)
    if not math.isclose(fraction, coefficient):
        return f"{number(coefficient)} · {term}"
    above = "" if fraction.numerator == 1 else f"{fraction.numerator} · "
    below = "" if fraction.denominator == 1 else f" / {fraction.denominator}"
    return above + term + below


def _beam_formula(duty: Duty, loads: Loads, bending: Bending, column: int) -> str:
    """One column of the beam cases, summed over the loads that there are."""
    cases = (
        ("point", bending.point_n, "{F_s} · {l_s}"),
        ("uniform", bending.spread_n_per_mm, "{w} · {l_s}²"),
        ("moment", loads.shaft.moment_nm, "1000 · {M_max}"),
    )
    terms = [
        _times(beams.CASES[duty.shaft.ends or "", kind][column], term)
        for kind, load, term in cases
        if load and beams.CASES[duty.shaft.ends or "", kind][column]
    ]
    scale = {_DEFLECTION: " · {l_s}² / ({E} · {I})", _MOMENT: " / 1000"}.get(column, " · {l_s} / ({E} · {I})")
    return f"({' + '.join(terms) or '0'}){scale}"


def _tip_formula(loads: Loads, bending: Bending, column: int) -> str:
    present = loads.shaft.force_n, loads.shaft.moment_nm, bending.spread_n_per_mm
    terms = [term for term, load in zip(_TIP[column], present, strict=True) if load]
    return f"({' + '.join(terms) or '0'}) / ({{E}} · {{I}})"


def _peaks(work: Working, duty: Duty, loads: Loads, bending: Bending) -> None:
    peaks = loads.shaft
    work.begin("The largest loads on the shaft")
    work.know(a=peaks.reach_mm, F_max=0, M_max=0, T_max=0)
    shared = duty.mounting.type == "direct" and duty.nuts > 1
    for label, symbol, value, unit in (
        ("Force", "F_max", peaks.force_n, "N"),
        ("Moment", "M_max", peaks.moment_nm, "N·m"),
        ("Torque, of all the nuts" if shared else "Torque", "T_max", peaks.torque_nm, "N·m"),
        ("Longest reach", "a", peaks.reach_mm, "mm"),
    ):
        if value:
            work.given(label, symbol, value, unit)
    if not (bending.beam and bending.point_n):
        return
    if duty.shaft.point_n is not None:
        work.given("Point load, as stated", "F_s", bending.point_n, "N")
    else:
        work.step(
            "Point load", "F_s", f"{duty.nuts} · {{F_max}}" if shared else "{F_max}", bending.point_n, "N"
        )


def _overhung_moment(work: Working, loads: Loads, bending: Bending) -> None:
    if isinstance(loads, PlannedLoads):
        at = np.unravel_index(loads.bending_nm.argmax(), loads.bending_nm.shape)
        here = {"F": loads.force_n[at], "a": loads.reach_mm[at], "M": loads.moment_nm[at]}
        formula = "{F} · {a} / 1000 + {M}" if loads.shaft.moment_nm else "{F} · {a} / 1000"
        work.step(f"At nut A, in phase {at[0] + 1}", "M_1", formula, loads.shaft.bending_nm, "N·m", **here)
    else:
        work.given("At nut A, from the log", "M_1", loads.shaft.bending_nm, "N·m")
    if bending.spread_n_per_mm:
        formula = "{M_1} + {w} · max({a}² / 2, {l}² / 8) / 1000"
        work.step("with the spread load", "M_2", formula, bending.mounting_nm, "N·m")


def _bending_moment(work: Working, duty: Duty, loads: Loads, bending: Bending, largest_nm: float) -> None:
    symbols = []
    if bending.tip:
        _overhung_moment(work, loads, bending)
        symbols.append("{M_2}" if bending.spread_n_per_mm else "{M_1}")
    elif bending.mounting_nm:
        symbols.append("{M_max}")
    if bending.beam:
        formula = _beam_formula(duty, loads, bending, _MOMENT)
        work.step(f"As a {duty.shaft.ends} beam", "M_s", formula, bending.beam.moment_nm, "N·m")
        symbols.append("{M_s}")
    if duty.shaft.bending_nm is not None:
        work.given("As stated", "M_d", duty.shaft.bending_nm, "N·m")
        symbols.append("{M_d}")
    formula = f"max({', '.join(symbols)})" if len(symbols) > 1 else "".join(symbols) or "0"
    work.step("Bending moment", "M_b", formula, largest_nm, "N·m")


def _strength(work: Working, duty: Duty, loads: Loads, result: Assessment) -> None:
    figures, bending, torsion = result.shaft.figures, result.check("bending"), result.check("torsion")
    if bending.status == NOT_NEEDED:
        return
    work.begin("Strength")
    if figures.bending_nm is None or not (figures.equivalent_torque_nm and figures.equivalent_bending_nm):
        work.verdict(bending, "Z_min", "Z")
        return
    _bending_moment(work, duty, loads, result.shaft.bending, figures.bending_nm)
    moment = "M_b"
    if figures.torque_nm:
        moment = "M_e"
        work.step("Equivalent torque", "T_e", "√({M_b}² + {T_max}²)", figures.equivalent_torque_nm, "N·m")
        work.step("Equivalent moment", "M_e", "({M_b} + {T_e}) / 2", figures.equivalent_bending_nm, "N·m")
    work.step("Modulus for bending", "Z_min", f"1000 · {{{moment}}} / {{σ}}", bending.value or 0, "mm³")
    work.verdict(bending, "Z_min", "Z")
    if figures.torque_nm:
        work.step("Modulus for torsion", "Z_pmin", "1000 · {T_e} / {τ}", torsion.value or 0, "mm³")
        work.verdict(torsion, "Z_pmin", "Z_p")


def _twist(work: Working, result: Assessment) -> None:
    check = result.check("twist")
    if check.status == NOT_NEEDED:
        return
    work.begin("Twist")
    if result.shaft.section and check.value:
        work.step("Over one metre", "θ", "180 / π · 10^6 · {T_max} / ({G} · {I_p})", check.value, "°/m")
    work.verdict(check, "θ", "θ_max")


def _stiffness(work: Working, duty: Duty, loads: Loads, result: Assessment) -> None:
    bending = result.shaft.bending
    deflection, slope = result.check("deflection"), result.check("slope")
    work.begin("Deflection and slope")
    if result.shaft.section and bending.worst:
        sags, slopes = [], []
        for name, bend in (("overhung", bending.tip), (duty.shaft.ends, bending.beam)):
            if bend is None:
                continue
            formulas = [
                _tip_formula(loads, bending, column)
                if bend is bending.tip
                else _beam_formula(duty, loads, bending, column)
                for column in (_DEFLECTION, _LOAD_SLOPE, _SUPPORT_SLOPE)
            ]
            sags.append((bend.deflection_mm, f"Deflection, {name}", formulas[_DEFLECTION]))
            slopes.append((bend.load_slope_rad, "Largest slope, at the load", formulas[_LOAD_SLOPE]))
            slopes.append((bend.support_slope_rad, "Largest slope, at a support", formulas[_SUPPORT_SLOPE]))
        for value, label, formula in sorted(sags):  # the larger comes last, and counts
            work.step(label, "δ", formula, value, "mm")
        if deflection.status != NOT_NEEDED:
            work.verdict(deflection, "δ", "δ_max")
        value, label, formula = max(slopes)
        work.step(label, "φ", formula, value, "rad")
    elif deflection.status != NOT_NEEDED:
        work.verdict(deflection, "δ", "δ_max")
    if slope.status != NOT_NEEDED:
        work.verdict(slope, "φ", "φ_max")


def _critical_speed(work: Working, duty: Duty, whirl: speed.Whirl) -> None:
    rotor = whirl.rotor
    if whirl.ends == speed.OVERHUNG:
        length = "({a}⁴ / 12 + {l} · {a}³ / 9 + {l}⁴ / 90)^0.25"
        sag = "{a}² · ({a} + {l}) / 3 / ({E} · {I})"
    else:
        length = f"{{l_s}} / {shaft.END_FACTORS[whirl.ends]}"
        sag = _times(beams.CASES[whirl.ends, "point"][_DEFLECTION], "{l_s}³") + " / ({E} · {I})"
    work.step(f"Length, {whirl.ends}", "l_e", length, whirl.mode_length_mm, "mm")
    diameter = "√({d}² + {d_i}²)" if rotor.bore_mm else "{d}"
    work.step(
        "Bare shaft",
        "n_0",
        f"30 / π · {diameter} / 4 · √(1000 · {{E}} / {{ρ}}) / {{l_e}}²",
        whirl.bare_rpm,
        "rpm",
    )
    critical = "{n_0}"
    if rotor.extra_kg_m:
        area = "({d}² − {d_i}²)" if rotor.bore_mm else "{d}²"
        own_kg_m = shaft.round_bar_kg_m(rotor.root_diameter_mm, rotor.bore_mm)
        work.step("Mass at the root diameter", "μ_0", f"1000 · {{ρ}} · π / 4 · {area}", own_kg_m, "kg/m")
        work.given("Spread mass, less the shaft's", "μ_x", rotor.extra_kg_m, "kg/m")
        work.step("With the spread mass", "n_s", "{n_0} · √({μ_0} / ({μ_0} + {μ_x}))", whirl.shaft_rpm, "rpm")
        critical = "{n_s}"
    if math.isfinite(whirl.mass_rpm):
        work.given("Most mass on board", "m", rotor.mass_kg, "kg")
        work.step("Deflection under 1 N", "c", sag, whirl.sag_mm_per_n, "mm/N")
        work.step("Masses alone", "n_m", "30 / π · √(1000 / ({m} · {c}))", whirl.mass_rpm, "rpm")
        work.step(
            "Together, by Dunkerley",
            "n_c",
            f"1 / √(1 / {critical}² + 1 / {{n_m}}²)",
            whirl.critical_rpm,
            "rpm",
        )
        critical = "{n_c}"
    work.know(n=duty.shaft.rpm)
    work.step("Allowable speed", "n_max", f"{shaft.SPEED_SHARE} · {critical}", whirl.allowable_rpm, "rpm")


def write_shaft(work: Working, duty: Duty, loads: Loads, result: Assessment) -> None:
    _peaks(work, duty, loads, result.shaft.bending)
    _strength(work, duty, loads, result)
    _twist(work, result)
    _stiffness(work, duty, loads, result)
    if duty.shaft.rpm:
        work.begin("Speed")
        if result.shaft.whirl:
            _critical_speed(work, duty, result.shaft.whirl)
        work.verdict(result.check("speed"), "n", "n_max")
