"""The checks on the shaft: bending, torsion, twist, deflection, slope and speed."""

import math
from dataclasses import astuple, dataclass

from splinelife.catalog import Part, Section
from splinelife.sizing import beams, shaft
from splinelife.sizing.check import Check, judge, not_needed
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import ShaftLoads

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


def _section(duty: Duty, part: Part) -> tuple[Section | None, str]:
    """The section and what it lacks. No grooved shaft is stronger than a round bar, which stands in."""
    if section := duty.shaft.section or (part.hollow if duty.shaft.hollow else part.solid):
        return section, ""
    kind = "hollow shaft" if duty.shaft.hollow else "shaft"
    best_case = Section.circular(part.size_mm) if part.size_mm else None
    return best_case, f"no {kind} section is known for {part.model}: give shaft.root_diameter_mm"


def _beam(duty: Duty, loads: ShaftLoads, i_mm4: float) -> beams.Bend | None:
    """The beam that [shaft] describes, if it describes one."""
    held = duty.shaft
    if not (held.ends and held.span_mm):
        return None
    # A direct load is that on each nut, and the shaft carries them all.
    force_n = loads.force_n * (duty.nuts if duty.mounting.type == "direct" else 1)
    cases = {
        "point": force_n if held.point_n is None else held.point_n,
        "uniform": held.uniform_n_per_mm,
        "moment": loads.moment_nm,
    }
    return beams.superpose(
        beams.bend(held.ends, kind, load, held.span_mm, i_mm4) for kind, load in cases.items()
    )


def _worst_bend(duty: Duty, loads: ShaftLoads, i_mm4: float, beam: beams.Bend | None) -> beams.Bend | None:
    """An overhung tip drops whatever [shaft] says, so the larger of each figure counts."""
    if duty.mounting.type != "overhung":
        return beam
    tip = beams.overhang_bend(loads.force_n, loads.moment_nm, loads.reach_mm, duty.mounting.span_mm, i_mm4)
    return beams.Bend(*map(max, astuple(tip), astuple(beam or tip)))


def _bending_nm(duty: Duty, loads: ShaftLoads, beam: beams.Bend | None) -> tuple[float, str]:
    """The largest bending moment, and what it lacks."""
    stated_nm = duty.shaft.bending_nm
    open_ended = duty.mounting.type == "direct" and loads.force_n > 0 and beam is None and stated_nm is None
    lacking = f"the bending moment is unknown: {_NOT_HELD}, or shaft.bending_nm" if open_ended else ""
    return max(loads.bending_nm, beam.moment_nm if beam else 0.0, stated_nm or 0.0), lacking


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


def _speed(duty: Duty, section: Section | None, lacking: str) -> tuple[Check, dict[str, float] | None]:
    held, speeds = duty.shaft, None
    if not held.span_mm:
        lacking = _NOT_HELD
    elif section and section.root_diameter_mm:
        # A thin tube is the best case for speed, so a solid bar proves nothing about a hollow shaft.
        bore_mm = section.root_diameter_mm if lacking and held.hollow else section.bore_mm
        speeds = {
            e: shaft.allowable_rpm(e, held.span_mm, section.root_diameter_mm, bore_mm)
            for e in shaft.END_FACTORS
        }
    else:
        lacking = "the root diameter is unknown: give shaft.root_diameter_mm"
    if held.rpm:
        limit = speeds[held.ends] if speeds and held.ends else None
        check = judge("speed", held.rpm, limit, "rpm", lacking=lacking, sure=["value"])
    else:
        check = not_needed("speed", "no shaft.rpm is set")
    return check, None if lacking else speeds


def check_shaft(duty: Duty, part: Part, loads: ShaftLoads) -> tuple[list[Check], ShaftFigures]:
    """The peak bending moment and the peak torque are taken to act together."""
    section, no_section = _section(duty, part)
    i_mm4 = section.i_mm4 if section else math.inf  # the moments do not depend on it
    beam = _beam(duty, loads, i_mm4)
    bend = _worst_bend(duty, loads, i_mm4, beam)
    bending_nm, no_bending = _bending_nm(duty, loads, beam)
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
        checks.append(judge("twist", twist, shaft.TWIST_LIMIT_DEG_M, "°/m", lacking=no_section))
    else:
        checks += [not_needed(name, "no torque") for name in ("torsion", "twist")]

    no_bend = no_section if bend else _NOT_HELD
    bend = bend if section else None
    slope_rad = max(bend.load_slope_rad, bend.support_slope_rad) if bend else None
    deflection_mm = bend.deflection_mm if bend else None
    checks.append(_stiffness("deflection", deflection_mm, duty.target.deflection_mm, "mm", no_bend))
    checks.append(_stiffness("slope", slope_rad, duty.target.slope_rad, "rad", no_bend))
    speed, speeds = _speed(duty, section, no_section)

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
        allowable_rpm=speeds,
    )
    return [*checks, speed], figures
