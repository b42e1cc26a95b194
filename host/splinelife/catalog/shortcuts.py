"""The catalogues' shortcuts for the mean of a varying load."""

SINE_SHORTCUT = 0.65
HALF_SINE_SHORTCUT = 0.75


def ramp_shortcut(start: float, end: float) -> float:
    """(P_min + 2 · P_max) / 3, of the magnitudes.

    >>> round(ramp_shortcut(441.45, 882.9), 2)
    735.75
    """
    low, high = sorted((abs(start), abs(end)))
    return ((low if start * end > 0 else 0) + 2 * high) / 3
