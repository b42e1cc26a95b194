"""The makers' life formulas. Loads are in N, torques in N·m, lives in km."""

import math

BASIS_KM = 50
LIFT_OFF = 2.8284271247461903  # 2**1.5: from this many times the preload on, the preload adds nothing
_CONTACT_FACTORS = (1.0, 0.81, 0.72, 0.66, 0.61)


def life_km(rating: float, load: float, factor: float = 1.0) -> float | None:
    """L10 = (factor · rating / load)³ · 50 km, for C and a load or for C_T and a torque.

    The rating is on the 50 km basis. None means no fatigue limit: the load is zero, or as good as.

    >>> round(life_km(3780, 668))
    9060
    """
    margin = factor * rating
    if load * 1e9 <= margin:  # the cube would leave single precision
        return None
    ratio = margin / load
    return ratio * ratio * ratio * BASIS_KM


def rating_factor(
    load: float, temperature: float = 1.0, contact: float = 1.0, hardness: float = 1.0
) -> float:
    """f_H · f_T · f_C / f_W, the factor on the dynamic rating.

    >>> round(rating_factor(1.5, contact=0.81), 2)
    0.54
    """
    return hardness * temperature * contact / load


def contact_factor(nuts: int) -> float:
    """f_C for 1 to 5 closely linked nuts (TBI Table 2.4).

    >>> contact_factor(2)
    0.81
    """
    if not 1 <= nuts <= len(_CONTACT_FACTORS):
        raise ValueError("the contact factor is given for 1 to 5 nuts")
    return _CONTACT_FACTORS[nuts - 1]


def rating_at_50_km(rating: float, basis_km: float) -> float:
    """A dynamic rating, brought from the basis it is printed on to 50 km.

    >>> round(rating_at_50_km(1000, 100))
    1260
    """
    return rating * math.pow(basis_km / BASIS_KM, 1 / 3)


def torque_factor(rows: int, ball_circle_mm: float, contact_angle_deg: float) -> float:
    """k_T = 4000 / (i · dp · cos α): the radial load, in N, that 1 N·m equals (TBI equation 9).

    >>> round(torque_factor(4, 27, 50), 1)
    57.6
    """
    return 4000 / (rows * ball_circle_mm * math.cos(math.radians(contact_angle_deg)))


def combined_life_km(
    c_n: float, load_n: float, ct_nm: float | None, torque_nm: float, factor: float
) -> float | None:
    """L10 at an equivalent load, but never longer than the torque formula alone gives.

    >>> combined_life_km(1000, 100, 10, 2, 1)
    6250.0
    """
    by_load = life_km(c_n, load_n, factor)
    by_torque = life_km(ct_nm, torque_nm, factor) if ct_nm else None
    if by_load is None or by_torque is None:
        return by_torque if by_load is None else by_load
    return min(by_load, by_torque)


def preloaded(load_n: float, preload_n: float) -> float:
    """The load that counts on a preloaded nut. It applies to each step, before the mean and before f_W.

    This is Rexroth's formula for rail guides. No spline maker prints one, so using it here is our extension.

    >>> [round(preloaded(load_n, 590), 1) for load_n in (0, 300, 1000, 2000)]
    [590.0, 756.0, 1193.2, 2000]
    """
    if load_n >= LIFT_OFF * preload_n:
        return load_n
    return math.pow(load_n / (LIFT_OFF * preload_n) + 1, 1.5) * preload_n


def static_safety(rating: float, peak: float, factor: float = 1.0) -> float | None:
    """f_s = factor · static rating / peak, where the factor is f_T · f_C. None without a load.

    >>> static_safety(15000, 1000, 0.5)
    7.5
    """
    return factor * rating / peak if peak > 0 else None


def overhung_ratio(reach_mm: float, span_mm: float) -> float:
    """Load on the nearer of two nuts, per newton at `reach_mm` beyond it.

    >>> overhung_ratio(400, 200)
    3.0
    """
    return (reach_mm + span_mm) / span_mm
