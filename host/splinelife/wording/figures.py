"""Numbers and users' text, made fit to show."""

import math
import re

HOURS_A_YEAR = 8766
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_SMALLEST_SHARE = 1e-8
_LONGEST_KM = 1e9


def plain(text: str) -> str:
    """Text without the control characters that a terminal would obey."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """A number to at least `digits` significant digits, with its unit; 'unknown' for None.

    Only a value that no machine gives is written with an exponent.

    >>> figure(17307.4, "km"), figure(3.302e-7, "N")
    ('17,307 km', '0.0000003302 N')
    """
    if value is None:
        return "unknown"
    if value and not 1e-12 <= abs(value) < 1e15:
        text = f"{value:.{digits - 1}e}"
    else:
        places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        text = f"{value:,.{places}f}"
        text = text.rstrip("0").rstrip(".") if places else text
    return f"{text} {unit}".rstrip()


def percent(fraction: float | None, digits: int = 4) -> str:
    """
    >>> percent(0.5), percent(3.302e-9), percent(0)
    ('50 %', '< 0.000001 %', '0 %')
    """
    if fraction is None:
        return "unknown"
    if 0 < fraction < _SMALLEST_SHARE:
        return "< 0.000001 %"
    return figure(fraction * 100, "%", digits)


def distance(km: float | None, digits: int = 5, like_km: float | None = None) -> str:
    """A distance in the unit that suits it, or that suits `like_km`.

    >>> distance(12.5), distance(0.03), distance(0.03, like_km=12.5), distance(4e11)
    ('12.5 km', '30 m', '0.03 km', 'over 1,000,000,000 km')
    """
    if km is None:
        return "unknown"
    if km > _LONGEST_KM:
        return f"over {figure(_LONGEST_KM, 'km')}"
    if 0 < (like_km or km) < 1:
        return figure(km * 1000, "m", digits)
    return figure(km, "km", digits)


def duration(hours: float | None, digits: int = 3, *, years: bool = True) -> str:
    """
    >>> duration(0.01), duration(120), duration(20000), duration(20000, years=False)
    ('36 s', '120 h', '20,000 h (2.3 years)', '20,000 h')
    """
    if not hours:
        return figure(hours, "h")
    if hours > 1000 * HOURS_A_YEAR:
        return "over 1,000 years"
    if hours < 0.05:
        return figure(hours * 3600, "s", digits)
    if hours < 1:
        return figure(hours * 60, "min", digits)
    if years and hours >= 1.1 * HOURS_A_YEAR:
        return f"{figure(hours, 'h', digits)} ({figure(hours / HOURS_A_YEAR, 'years', 2)})"
    return figure(hours, "h", digits)
