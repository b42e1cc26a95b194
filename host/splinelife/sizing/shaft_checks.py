"""The checks on the shaft: bending, torsion, twist, deflection, slope and speed."""

import math
from dataclasses import astuple, dataclass, replace

from splinecore.masses import GRAVITY_M_S2
from splinelife.catalog import Part, Section
from splinelife.sizing import beams, shaft, speed
from splinelife.sizing.check import Check, judge, not_needed
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import ShaftLoads
from splinelife.sizing.section import own_weight_n_per_mm, section_of, spread_n_per_mm

_NOT_HELD = "give shaft.ends and shaft.span_mm"


@dataclass(frozen=True)
class ShaftFigures:
    """What the checks rest on. None means unknown."""

    bending_nm: float | None
    torque_nm: float
    equivalent_bending_nm: float | None
    equivalent_torque_nm: float | None
    twist_deg: float | None
    deflection_mm: float | None
    load_slope_rad: float | None
    support_slope_rad: float | None
    allowable_rpm: dict[str, float] | None
    uniform_n_per_mm: float
    mass_kg: float


@dataclass(frozen=True)
class Bending:
    """How the shaft bends. `beam` is the one that [shaft] describes, and `tip` that of an overhung mounting.

    `mounting_nm` is the moment that follows from the mounting alone.
    """

    point_n: float
    spread_n_per_mm: float
    beam: beams.Bend | None
    tip: beams.Bend | None
    mounting_nm: float

    @property
    def worst(self) -> beams.Bend | None:
        """An overhung tip drops whatever [shaft] says, so the larger of each figure counts."""
        if self.beam and self.tip:
            return beams.Bend(*map(max, astuple(self.tip), astuple(self.beam)))
        return self.beam or self.tip

    @property
    def moment_nm(self) -> float:
        return max(self.mounting_nm, self.beam.moment_nm if self.beam else 0.0)


@dataclass(frozen=True)
class ShaftResult:
    """`section` is None unless the real one is known, and `whirl` is what sets the allowable speed."""

    checks: list[Check]
    figures: ShaftFigures
    section: Section | None
    bending: Bending
    whirl: speed.Whirl | None


def carried_force_n(duty: Duty, loads: ShaftLoads) -> float:
    """A direct load is that on each nut, and the shaft carries them all."""
    return loads.force_n * (duty.nuts if duty.mounting.type == "direct" else 1)


def _bending(duty: Duty, loads: ShaftLoads, spread: float, i_mm4: float) -> Bending:
    held, mounting = duty.shaft, duty.mounting
    point_n = carried_force_n(duty, loads) if held.point_n is None else held.point_n
    beam = None
    if held.ends and held.span_mm:
        cases = {"point": point_n, "uniform": spread, "moment": loads.moment_nm}
        beam = beams.superpose(
            beams.bend(held.ends, kind, load, held.span_mm, i_mm4) for kind, load in cases.items()
        )
    if mounting.type != "overhung":
        return Bending(point_n, spread, beam, None, loads.bending_nm)
    by_tip_loads = beams.overhang_bend(
        loads.force_n, loads.moment_nm, loads.reach_mm, mounting.span_mm, i_mm4
    )
    by_spread = beams.overhang_spread_bend(spread, loads.reach_mm, mounting.span_mm, i_mm4)
    tip = beams.superpose((by_tip_loads, by_spread))
    return Bending(point_n, spread, beam, tip, loads.bending_nm + by_spread.moment_nm)


def _unknown_bending(duty: Duty, loads: ShaftLoads, bending: Bending) -> str:
    """A force that acts at the nut bends the shaft by an amount that depends on how the shaft is held."""
    at_the_nut = loads.force_n > 0 and (duty.mounting.type == "direct" or not loads.moment_nm)
    if at_the_nut and bending.worst is None and duty.shaft.bending_nm is None:
        return f"the bending moment is unknown: {_NOT_HELD}, or shaft.bending_nm"
    return ""


def _strength(
    name: str, moment_nm: float, stress: float, modulus_mm3: float | None, gaps: dict[str, str]
) -> Check:
    """`gaps` says what the value and the limit each lack."""
    lacking, sure = "; ".join(filter(None, gaps.values())), [side for side, gap in gaps.items() if not gap]
    needed_mm3 = shaft.needed_modulus_mm3(moment_nm, stress)
    return judge(name, needed_mm3, modulus_mm3, "mm³", lacking=lacking, sure=sure)


def _stiffness(name: str, value: float | None, limit: float | None, unit: str, lacking: str) -> Check:
    if limit is not None:
        return judge(name, value, limit, unit, lacking=lacking)
    return not_needed(name, f"no target.{name}_{unit} is set", None if lacking else value, unit)


def _rotor(duty: Duty, part: Part) -> speed.Rotor | None:
    section, lacking = section_of(duty, part)
    if not (section and section.root_diameter_mm):
        return None
    # The bare shaft's speed has its own weight in it. What is spread beyond that is taken as mass.
    extra_n_per_mm = max(spread_n_per_mm(duty, part) - own_weight_n_per_mm(duty, part), 0.0)
    extra_kg_m = extra_n_per_mm * 1000 / GRAVITY_M_S2
    rotor = speed.Rotor(section.root_diameter_mm, section.bore_mm, section.i_mm4, duty.most_kg, extra_kg_m)
    if lacking and duty.shaft.hollow:
        # A thin tube is the best case for speed, so a solid bar proves nothing about a hollow shaft.
        return replace(rotor, bore_mm=section.root_diameter_mm, extra_kg_m=0.0)
    return rotor


def _whirl(duty: Duty, loads: ShaftLoads, rotor: speed.Rotor, ends: str | None) -> speed.Whirl | None:
    """An overhung tip whirls whatever [shaft] says, so the lower speed counts."""
    whirls = []
    if ends and duty.shaft.span_mm:
        whirls.append(speed.between_ends(rotor, ends, duty.shaft.span_mm))
    if duty.mounting.type == "overhung":
        whirls.append(speed.overhung(rotor, loads.reach_mm, duty.mounting.span_mm))
    return min(whirls, key=lambda whirl: whirl.critical_rpm, default=None)


def _allowable_speeds(duty: Duty, loads: ShaftLoads, rotor: speed.Rotor) -> dict[str, float] | None:
    """For each way to hold the span."""
    if not duty.shaft.span_mm:
        return None
    whirls = {ends: _whirl(duty, loads, rotor, ends) for ends in shaft.END_FACTORS}
    return {ends: whirl.allowable_rpm for ends, whirl in whirls.items() if whirl}


def _speed_check(duty: Duty, whirl: speed.Whirl | None, lacking: str) -> Check:
    if not duty.shaft.rpm:
        return not_needed("speed", "no shaft.rpm is set")
    if not duty.shaft.span_mm and duty.mounting.type != "overhung":
        lacking = _NOT_HELD
    elif whirl is None:
        lacking = "the root diameter is unknown: give shaft.root_diameter_mm"
    limit = whirl.allowable_rpm if whirl else None
    return judge("speed", duty.shaft.rpm, limit, "rpm", lacking=lacking, sure=["value"])


def check_shaft(duty: Duty, part: Part, loads: ShaftLoads) -> ShaftResult:
    """The peak bending moment and the peak torque are taken to act together."""
    section, no_section = section_of(duty, part)
    i_mm4 = section.i_mm4 if section else math.inf  # the moments do not depend on it
    bending = _bending(duty, loads, spread_n_per_mm(duty, part), i_mm4)
    bending_nm = max(bending.moment_nm, duty.shaft.bending_nm or 0.0)
    no_bending = _unknown_bending(duty, loads, bending)
    torque_nm = loads.torque_nm
    me_nm = shaft.equivalent_bending_nm(bending_nm, torque_nm)
    te_nm = shaft.equivalent_torque_nm(bending_nm, torque_nm)
    gaps = {"value": no_bending, "limit": no_section}
    z_mm3, zp_mm3 = (section.z_mm3, section.zp_mm3) if section else (None, None)
    twist = shaft.twist_deg_m(torque_nm, section.ip_mm4) if section else None

    checks = [
        _strength("bending", me_nm, shaft.BENDING_LIMIT_N_MM2, z_mm3, gaps)
        if me_nm or no_bending
        else not_needed("bending", "no bending moment")
    ]
    if torque_nm:
        checks.append(_strength("torsion", te_nm, shaft.TORSION_LIMIT_N_MM2, zp_mm3, gaps))
        checks.append(judge("twist", twist, duty.target.twist_deg_m, "°/m", lacking=no_section))
    else:
        checks += [not_needed(name, "no torque") for name in ("torsion", "twist")]

    no_bend = no_section if bending.worst else _NOT_HELD
    bend = bending.worst if section else None
    slope_rad = max(bend.load_slope_rad, bend.support_slope_rad) if bend else None
    deflection_mm = bend.deflection_mm if bend else None
    checks.append(_stiffness("deflection", deflection_mm, duty.target.deflection_mm, "mm", no_bend))
    checks.append(_stiffness("slope", slope_rad, duty.target.slope_rad, "rad", no_bend))
    rotor = _rotor(duty, part)
    whirl = _whirl(duty, loads, rotor, duty.shaft.ends) if rotor else None
    checks.append(_speed_check(duty, whirl, no_section))

    known = None if no_bend else bend
    length_mm = duty.shaft.span_mm or loads.reach_mm
    figures = ShaftFigures(
        bending_nm=None if no_bending else bending_nm,
        torque_nm=torque_nm,
        equivalent_bending_nm=None if no_bending else me_nm,
        equivalent_torque_nm=None if no_bending else te_nm,
        twist_deg=twist * length_mm / 1000 if twist is not None and length_mm and not no_section else None,
        deflection_mm=known.deflection_mm if known else None,
        load_slope_rad=known.load_slope_rad if known else None,
        support_slope_rad=known.support_slope_rad if known else None,
        allowable_rpm=_allowable_speeds(duty, loads, rotor) if rotor and not no_section else None,
        uniform_n_per_mm=bending.spread_n_per_mm,
        mass_kg=duty.most_kg,
    )
    if no_section:
        return ShaftResult(checks, figures, None, bending, None)
    return ShaftResult(checks, figures, section, bending, whirl)
