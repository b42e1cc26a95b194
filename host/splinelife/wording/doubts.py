"""Reasons to doubt a life figure. Each function returns its warning, or None if there is no cause."""

from collections.abc import Sequence

_IN_DOUBT = "where the life formula is not dependable."


def short_stroke_doubt(stroke_mm: float | None, nut_length_mm: float | None) -> str | None:
    """The formula assumes a stroke of at least two nut lengths (THK)."""
    if not stroke_mm or not nut_length_mm or stroke_mm >= 2 * nut_length_mm:
        return None
    return f"the {stroke_mm:g} mm stroke is under two nut lengths ({2 * nut_length_mm:g} mm), {_IN_DOUBT}"


def high_load_doubt(load_n: float | None, c_n: float, name: str = "load") -> str | None:
    """The formula holds up to half the dynamic rating. `name` says which load this is."""
    if load_n is None or load_n <= c_n / 2:
        return None
    return f"the {name} reaches {load_n:,.0f} N, above C/2 = {c_n / 2:,.0f} N, {_IN_DOUBT}"


def high_torque_doubt(torque_nm: float, ct_nm: float | None) -> str | None:
    """The torque formula holds up to half the dynamic torque rating."""
    if not ct_nm or torque_nm <= ct_nm / 2:
        return None
    return f"the torque reaches {torque_nm:g} N·m, above C_T/2 = {ct_nm / 2:g} N·m, {_IN_DOUBT}"


def load_factor_doubt(
    bands: Sequence[Sequence[float | None]], load_factor: float, speed_m_s: float | None
) -> str | None:
    """f_W should not be below the maker's band for the speed. A band is (top speed, low, high)."""
    if not speed_m_s:
        return None
    for top_m_s, low, high in bands:
        if top_m_s is None or speed_m_s <= top_m_s:
            if low is None or load_factor >= low:
                return None
            return (
                f"the load factor f_W = {load_factor:g} is below the maker's {low:g} to {high:g} for "
                f"{speed_m_s:.3g} m/s. At {low:g} the life would be {(load_factor / low) ** 3:.0%} of this."
            )
    return None
