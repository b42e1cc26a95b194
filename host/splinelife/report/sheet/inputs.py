"""What the calculation starts from: the duty's figures, and the part's with the source of each."""

from collections.abc import Collection
from dataclasses import dataclass

from splinelife.catalog import Part
from splinelife.catalog.part import Correction
from splinelife.report.page import Table
from splinelife.report.sheet.working import number
from splinelife.sizing.assess import Assessment
from splinelife.sizing.duty import Duty
from splinelife.sizing.phases import Phase
from splinelife.sizing.profile import Profile
from splinelife.sizing.section import shaft_kg_m

_PRINTED_UNITS = {"n": "N", "kn": "kN", "kgf": "kgf", "nm": "N·m", "kgfm": "kgf·m"}


@dataclass(frozen=True)
class Rating:
    """One figure of the part. `key` is its name in a Part, or in a catalogue file if it is the shaft's."""

    symbol: str
    meaning: str
    key: str
    value: float | None
    unit: str
    own: bool


def ratings(duty: Duty, result: Assessment) -> list[Rating]:
    part, section = result.part, result.shaft.section
    nuts, count = ("one nut", 1) if duty.nuts == 1 else ("linked nuts", 2)
    found = [
        Rating(symbol, meaning, key, getattr(part, key), unit, not part.maker or key in part.own_values)
        for symbol, meaning, key, unit in (
            ("C", "dynamic load rating, for 50 km", "c_n", "N"),
            ("C_0", "static load rating", "c0_n", "N"),
            ("C_T", "dynamic torque rating, for 50 km", "ct_nm", "N·m"),
            ("C_0T", "static torque rating", "c0t_nm", "N·m"),
            ("M_A", f"permissible moment, {nuts}", f"ma{count}_nm", "N·m"),
            ("K", f"moment factor, {nuts}", f"k{count}_per_mm", "per mm"),
            ("i", "loaded rows of balls", "rows", ""),
            ("d_p", "ball circle", "ball_circle_mm", "mm"),
            ("α", "contact angle", "contact_angle_deg", "°"),
        )
    ]
    own, prefix = duty.shaft.section is not None, "hollow_" if duty.shaft.hollow else ""
    found.append(Rating("μ", "mass of the shaft", prefix + "shaft_kg_m", shaft_kg_m(duty, part), "kg/m", own))
    if section:
        found += [
            Rating(symbol, meaning, prefix + key, getattr(section, key), unit, own)
            for symbol, meaning, key, unit in (
                ("I", "second moment of area", "i_mm4", "mm⁴"),
                ("I_p", "polar second moment", "ip_mm4", "mm⁴"),
                ("Z", "section modulus", "z_mm3", "mm³"),
                ("Z_p", "polar section modulus", "zp_mm3", "mm³"),
                ("d", "root diameter", "root_diameter_mm", "mm"),
                ("d_i", "bore", "bore_mm", "mm"),
            )
        ]
    return found


def _same_quantity(key: str, rating: Rating) -> bool:
    """A catalogue may give a rating in another unit: c0_kgf for c0_n."""
    name, _, unit = key.rpartition("_")
    return key == rating.key or (unit in _PRINTED_UNITS and name == rating.key.rpartition("_")[0])


def _correction(part: Part, rating: Rating) -> Correction | None:
    if rating.own:
        return None
    return next((each for each in part.corrections if _same_quantity(each.key, rating)), None)


def _source(duty: Duty, part: Part, rating: Rating) -> str:
    if rating.symbol == "μ" and not (part.solid and part.solid.mass_kg_m and not duty.shaft.section):
        return "a round bar"
    if rating.own:
        return "your file"
    source = "catalogue, corrected" if _correction(part, rating) else "catalogue"
    for key, printed in part.catalog_ratings:
        if _same_quantity(key, rating) and printed != rating.value:
            source += f": {printed:g} {_PRINTED_UNITS[key.rpartition('_')[2]]}"
            if rating.symbol in ("C", "C_T") and part.catalog_basis_km != 50:
                source += f" for {part.catalog_basis_km} km"
    return source


def ratings_table(duty: Duty, part: Part, used: Collection[Rating]) -> Table:
    rows = [
        (each.symbol, each.meaning, number(each.value or 0), each.unit, _source(duty, part, each))
        for each in used
    ]
    return Table(("Symbol", "Meaning", "Value", "Unit", "Source"), rows, numeric=(2,))


def corrections_table(part: Part, used: Collection[Rating]) -> Table:
    rows = [
        (rating.symbol, f"{found.printed:.10g}", f"{found.used:.10g}", found.reason)
        for rating in used
        if (found := _correction(part, rating))
    ]
    return Table(("Symbol", "Printed", "Used", "Why"), rows, numeric=(1, 2))


def duty_values(duty: Duty, result: Assessment) -> list[tuple[str, str, float | None, str]]:
    """The duty's own figures, each with its symbol, its meaning and its unit."""
    mounting, factors, part = duty.mounting, duty.factors, result.part
    return [
        ("f_W", "load factor", factors.load, ""),
        ("f_T", "temperature factor", factors.temperature, ""),
        ("f_C", "contact factor", factors.contact, ""),
        ("f_H", "hardness factor", factors.hardness, ""),
        ("F_pr", "preload", part.preload_n or None, "N"),
        ("l", "span between the nuts", mounting.span_mm or None, "mm"),
        ("r_0", "arm of a stated force", mounting.arm_mm, "mm"),
        ("r_d", "arm of the drive", mounting.drive_arm_mm or None, "mm"),
        ("l_s", f"span of the shaft, {duty.shaft.ends}", duty.shaft.span_mm, "mm"),
        ("w", "load spread along the shaft", result.shaft.bending.spread_n_per_mm or None, "N/mm"),
        ("n", "speed of rotation", duty.shaft.rpm or None, "rpm"),
    ]


def duty_table(duty: Duty, result: Assessment) -> Table:
    rows = [
        (symbol, meaning, number(value).strip("()"), unit)
        for symbol, meaning, value, unit in duty_values(duty, result)
        if value is not None
    ]
    return Table(("Symbol", "Meaning", "Value", "Unit"), rows, numeric=(2,))


def _without_empty_columns(headers: tuple[str, ...], rows: list[tuple[str, ...]], numeric: range) -> Table:
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    return Table(
        [headers[column] for column in kept],
        [[row[column] for column in kept] for row in rows],
        [place for place, column in enumerate(kept) if column in numeric],
    )


def _cell(value: float) -> str:
    return number(value).strip("()") if value else ""


def masses_table(duty: Duty) -> Table:
    rows: list[tuple[str, ...]] = [
        (mass.name, *map(_cell, (mass.mass_kg, mass.arm_mm, mass.offset_mm, mass.height_mm)))
        for mass in duty.masses
    ]
    return _without_empty_columns(
        ("Mass", "m, kg", "Arm r, mm", "Offset e, mm", "Height h, mm"), rows, range(1, 5)
    )


def _shape(profile: Profile) -> str:
    if profile.sine:
        return f"sine to {_cell(profile.sine)}"
    if profile.half_sine:
        return f"half sine to {_cell(profile.half_sine)}"
    if profile.start != profile.end:
        return f"{_cell(profile.start) or 0} to {_cell(profile.end) or 0}"
    return _cell(profile.start)


def phases_table(duty: Duty, phases: tuple[Phase, ...]) -> Table:
    overhung, overhang_mm = duty.mounting.type == "overhung", duty.mounting.overhang_mm
    rows: list[tuple[str, ...]] = [
        (
            f"{count} {phase.name}",
            number(phase.distance_mm),
            " to ".join(number(mm + overhang_mm) for mm in phase.position_mm or ()) if overhung else "",
            _cell(phase.acceleration_m_s2),
            *map(_shape, (phase.stated.load_n, phase.stated.moment_nm, phase.stated.torque_nm)),
            ", ".join(mass.name for mass in phase.masses),
        )
        for count, phase in enumerate(phases, 1)
    ]
    headers = (
        "Phase",
        "Travel s, mm",
        "Reach a, mm",
        "Acceleration b, m/s²",
        "F_0, N",
        "M_0, N·m",
        "T_0, N·m",
    )
    return _without_empty_columns((*headers, "On board"), rows, range(1, 7))
