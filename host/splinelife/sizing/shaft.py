"""Strength, twist and critical speed of a steel shaft (TBI 2-1, HIWIN 5.1). Moments are in N·m."""

import math

YOUNG_N_MM2 = 2.06e5
SHEAR_MODULUS_N_MM2 = 7.9e4
DENSITY_KG_MM3 = 7.85e-6
BENDING_LIMIT_N_MM2 = 98
TORSION_LIMIT_N_MM2 = 49
TWIST_LIMIT_DEG_M = 0.25
SPEED_SHARE = 0.8
END_FACTORS = {
    "fixed-free": 1.875,
    "supported-supported": 3.142,
    "fixed-supported": 3.927,
    "fixed-fixed": 4.73,
}


def equivalent_torque_nm(bending_nm: float, torque_nm: float) -> float:
    """T_e = √(M² + T²).

    >>> round(equivalent_torque_nm(117.72, 8.829), 3)
    118.051
    """
    return math.hypot(bending_nm, torque_nm)


def equivalent_bending_nm(bending_nm: float, torque_nm: float) -> float:
    """M_e = (M + √(M² + T²)) / 2.

    >>> round(equivalent_bending_nm(117.72, 8.829), 3)
    117.885
    """
    return (abs(bending_nm) + equivalent_torque_nm(bending_nm, torque_nm)) / 2


def needed_modulus_mm3(moment_nm: float, stress_n_mm2: float) -> float:
    """Z = M / σ, or Z_p = T / τ.

    >>> round(needed_modulus_mm3(122.732, BENDING_LIMIT_N_MM2), 1)
    1252.4
    """
    return moment_nm * 1000 / stress_n_mm2


def twist_deg_m(torque_nm: float, ip_mm4: float) -> float:
    """θ = T · L / (G · I_p), in degrees over one metre.

    >>> round(twist_deg_m(8.829, 36932.6), 3)
    0.173
    """
    return math.degrees(torque_nm * 1000 * 1000 / (SHEAR_MODULUS_N_MM2 * ip_mm4))


def round_bar_kg_m(diameter_mm: float, bore_mm: float = 0.0) -> float:
    """The mass of a metre of steel bar or tube.

    >>> round(round_bar_kg_m(25), 2)
    3.85
    """
    return DENSITY_KG_MM3 * math.pi / 4 * (diameter_mm**2 - bore_mm**2) * 1000


def critical_rpm(mode_length_mm: float, root_diameter_mm: float, bore_mm: float = 0.0) -> float:
    """The first critical speed of a bare shaft, taken as round at its root diameter. The length is l / λ.

    >>> round(SPEED_SHARE * critical_rpm(1000 / END_FACTORS["fixed-free"], 23.43))
    806
    """
    gyration_mm = math.hypot(root_diameter_mm, bore_mm) / 4  # √(I / A)
    wave_mm_s = math.sqrt(YOUNG_N_MM2 * 1000 / DENSITY_KG_MM3)
    return 60 / (2 * math.pi) * gyration_mm * wave_mm_s / mode_length_mm**2
