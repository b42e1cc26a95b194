"""Which cross-section a duty's shaft has, and the load that is spread along it."""

import math

from splinecore.masses import GRAVITY_M_S2
from splinelife.catalog import Part, Section
from splinelife.sizing.duty import Duty
from splinelife.sizing.shaft import round_bar_kg_m


def section_of(duty: Duty, part: Part) -> tuple[Section | None, str]:
    """The section and what it lacks. No grooved shaft is stronger than a round bar, which stands in."""
    if section := duty.shaft.section or (part.hollow if duty.shaft.hollow else part.solid):
        return section, ""
    kind = "hollow shaft" if duty.shaft.hollow else "shaft"
    best_case = Section.circular(part.size_mm) if part.size_mm else None
    return best_case, f"no {kind} section is known for {part.model}: give shaft.root_diameter_mm"


def shaft_kg_m(duty: Duty, part: Part) -> float:
    """The maker's mass per metre, or else that of a round bar. 0 where not even the diameter is known."""
    section, _ = section_of(duty, part)
    if section is None:
        return 0.0
    if section.mass_kg_m:
        return section.mass_kg_m
    as_stiff_mm = math.pow(64 * section.i_mm4 / math.pi + section.bore_mm**4, 1 / 4)
    return round_bar_kg_m(as_stiff_mm, section.bore_mm)


def own_weight_n_per_mm(duty: Duty, part: Part) -> float:
    return shaft_kg_m(duty, part) * GRAVITY_M_S2 / 1000


def spread_n_per_mm(duty: Duty, part: Part) -> float:
    """The duty's uniform load, with the shaft's own weight if the duty asks for it."""
    own = own_weight_n_per_mm(duty, part) if duty.shaft.own_weight else 0.0
    return duty.shaft.uniform_n_per_mm + own
