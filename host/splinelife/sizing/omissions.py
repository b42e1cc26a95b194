"""Warnings of loads that a duty hints at, and that its checks do not count."""

import math
from collections.abc import Sequence

from splinelife.sizing.check import FAIL, Check
from splinelife.sizing.duty import Duty
from splinelife.sizing.loads import ShaftLoads
from splinelife.sizing.shaft_checks import Bending, carried_force_n
from splinelife.wording.figures import figure

_MATTERS = 0.1  # a change by this share is worth a warning
_TRAVELLING_LOAD = 1.2  # a load that travels between fixed ends bends them 32/27 as much as at mid-span


def _worsens(before: Check, after: Check) -> bool:
    if after.status == FAIL and before.status != FAIL:
        return True
    if not (before.value and after.value):
        return False
    return abs(after.value / before.value - 1) > _MATTERS


def own_weight_doubt(duty: Duty, checks: Sequence[Check], with_weight: Sequence[Check]) -> str | None:
    """`with_weight` has the same checks, run with the shaft's own weight as its spread load."""
    changes = []
    for before, after in zip(checks, with_weight, strict=True):
        if _worsens(before, after):
            fails = ", which fails" if after.status == FAIL else ""
            changes.append(f"{after.name} {figure(after.value, after.unit)}{fails}")
    if not changes:
        return None
    fault = "left out"
    remedy = "set shaft.own_weight = true"
    if duty.shaft.uniform_n_per_mm:
        fault = "more than shaft.uniform_n_per_mm"
        remedy += " in its place"
    return f"the shaft's own weight is {fault}. With it: {'; '.join(changes)}. If the shaft lies level, {remedy}."


def _unbalance_doubt(duty: Duty, peak_load_n: float) -> str | None:
    kg_mm = max(
        abs(sum(mass.mass_kg * (mass.arm_mm if duty.mounting.axial else mass.offset_mm) for mass in masses))
        for masses in duty.payloads
    )
    force_n = kg_mm / 1000 * (duty.shaft.rpm * math.pi / 30) ** 2
    if force_n <= _MATTERS * peak_load_n:
        return None
    return (
        f"at {duty.shaft.rpm:g} rpm the masses off the axis pull sideways with {figure(force_n, 'N', 3)}, which is "
        "not counted. If they turn at that speed, balance them, or add that load to the phases."
    )


def _shaft_load_doubts(duty: Duty, loads: ShaftLoads, bending: Bending) -> list[str]:
    """Loads in [shaft] that contradict the phases, or that reach the nuts in a way that the duty does not give."""
    held, overhung = duty.shaft, duty.mounting.type == "overhung"
    force_n = carried_force_n(duty, loads)
    doubts = []
    if held.point_n is not None and held.point_n < 0.999 * force_n and not overhung:
        doubts.append(
            f"shaft.point_n stands in for the larger peak force of {figure(force_n, 'N')} in the shaft's checks. "
            "If both act on the shaft, give their sum."
        )
    if duty.tip_n and duty.tip_n >= force_n:
        doubts.append(
            "shaft.point_n counts as the peak at the tip, at standstill. "
            "If it acts during travel, give it as load_n in the phases, so that it counts for the life."
        )
    extra_point = (held.point_n or 0) > force_n
    if overhung and held.point_n and not duty.tip_n:
        doubts.append("shaft.point_n is at mid-span, so it is not in the nut loads of an overhung mounting.")
    if not overhung and held.ends == "fixed-free" and (bending.spread_n_per_mm or extra_point):
        doubts.append(
            "the loads in [shaft] are taken to go to the shaft's fixed end. "
            "If the nut is that end, add their force and moment to the phases."
        )
    if bending.worst and (held.bending_nm or 0) > _TRAVELLING_LOAD * bending.moment_nm:
        doubts.append(
            f"shaft.bending_nm is well above the {figure(bending.moment_nm, 'N·m')} that the loads give. "
            "It counts for strength alone: the deflection, the slope and the nut loads lack what causes it."
        )
    return doubts


def uncounted_load_doubts(duty: Duty, loads: ShaftLoads, bending: Bending, peak_load_n: float) -> list[str]:
    doubts = _shaft_load_doubts(duty, loads, bending)
    if unbalance := _unbalance_doubt(duty, peak_load_n):
        doubts.append(unbalance)
    return doubts
