"""Loads from masses and their acceleration. A duty file, the board and the mirror all use these formulas."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.shapes import Settings

GRAVITY_M_S2 = 9.81  # as in the makers' examples
MAX_MASSES = 12
CARRIED = ("always", "extending", "retracting", "payload")
KNOT_US = 1000  # the acceleration is worked out from at most one sample in each such time: a knot
LONGEST_SIDE_US = 131_071  # knots further apart than this tell nothing of the acceleration between them
MOST_M_S2 = 200  # more than this is a glitch of the counter


def vertical_moment_nm(mass_kg: float, lever_mm: float, upward_m_s2: float) -> float:
    """On a vertical shaft, where the drive takes the force. The lever is the mass's arm plus the drive's.

    >>> round(vertical_moment_nm(27, 350, 0.25), 3)
    95.067
    """
    return mass_kg * (GRAVITY_M_S2 + upward_m_s2) * lever_mm / 1000


def horizontal_loads(
    mass_kg: float, arm_mm: float, offset_mm: float, height_mm: float, m_s2: float
) -> tuple[float, float, float, float]:
    """On a horizontal shaft: the force in N; then in N·m the moment, the moment at right angles to it, and the torque.

    >>> [round(value, 3) for value in horizontal_loads(30, 0, 30, 100, 2)]
    [294.3, -6.0, 1.8, 8.829]
    """
    weight_n, inertia_n = mass_kg * GRAVITY_M_S2, mass_kg * m_s2
    moment_nm = (weight_n * arm_mm - inertia_n * height_mm) / 1000
    return weight_n, moment_nm, inertia_n * offset_mm / 1000, weight_n * offset_mm / 1000


def _sums(settings: "Settings", carried: list[str], m_s2: float) -> list[float]:
    mounting = settings["mounting"]
    sums = [0.0] * 4
    for mass in settings["masses"]:
        if mass["carried"] not in carried:
            continue
        if mounting.get("force") == "axial":
            lever_mm = mass["arm_mm"] + mounting["drive_arm_mm"]
            sums[1] += vertical_moment_nm(mass["mass_kg"], lever_mm, m_s2 if mounting["upward"] else -m_s2)
        else:
            loads = horizontal_loads(
                mass["mass_kg"], mass["arm_mm"], mass["offset_mm"], mass["height_mm"], m_s2
            )
            sums = [sums[i] + loads[i] for i in range(4)]
    return sums


def terms(settings: "Settings", case: int) -> tuple[float, float, float, float, float]:
    """F, M, M', S' and T of the masses on board. `case` is 1 while extending, plus 2 with the payload.

    At an acceleration a, the nut's radial load is F times the overhang's ratio, plus the vector sum of M + M'·a and
    S'·a. T is the torque on the shaft in N·m.
    """
    carried = ["always", "extending" if case & 1 else "retracting"]
    if case & 2:
        carried.append("payload")
    mounting = settings["mounting"]
    if mounting["type"] == "overhung":
        n_per_nm = 1000 / mounting["span_mm"]
    else:
        n_per_nm = 1000 * (settings["spline"]["moment_factor_per_mm"] or 0.0)
    force, moment, _, torque = _sums(settings, carried, 0.0)
    _, moved, side, _ = _sums(settings, carried, 100.0)
    return force, moment * n_per_nm, (moved - moment) * n_per_nm / 100, side * n_per_nm / 100, abs(torque)


def reach(mm_per_count: float) -> int:
    """Knots to each side, over which a count's worth of position is about 0.3 m/s² of noise.

    >>> reach(0.001), reach(0.005), reach(0.0125), reach(0.1)
    (3, 3, 5, 12)
    """
    return min(max(3, int(1.5 * math.sqrt(mm_per_count * 1000) + 0.49)), 12)


def check(settings: "Settings", far_ratio: float) -> None:
    """Raise ValueError unless the kernel can work with these masses."""
    masses, spline = settings["masses"], settings["spline"]
    if not 1 <= len(masses) <= MAX_MASSES or any(mass["carried"] not in CARRIED for mass in masses):
        raise ValueError(
            "settings: a motion load needs 1 to %d masses, each carried in a known way" % MAX_MASSES
        )
    if settings["position"]["counter_bits"] < 16:
        raise ValueError("settings: a motion load needs a position counter of at least 16 bits")
    if settings["position"]["mm_per_count"] > 1:
        raise ValueError("settings: a motion load needs mm_per_count of at most 1")
    for case in range(4):
        force, moment, slope, side, torque = terms(settings, case)
        torque_n = torque * (spline["n_per_nm"] or 0.0)
        loads = force * far_ratio, moment, slope * GRAVITY_M_S2, side * GRAVITY_M_S2, torque_n
        if force < 0 or not all(abs(load) <= spline["c0_n"] for load in loads):
            raise ValueError(
                "settings: at rest or at 1 g, the masses load the nut beyond its static rating. Check their kg and mm"
            )
