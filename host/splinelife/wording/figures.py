"""Numbers and users' text, made fit to show."""

import math
import re

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """Text without the control characters that a terminal would obey."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """A number to at least `digits` significant digits, with its unit; 'unknown' for None."""
    if value is None:
        return "unknown"
    if value and not 1e-6 <= abs(value) < 1e12:
        text = f"{value:.{digits - 1}e}"
    else:
        places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        text = f"{value:,.{places}f}"
        text = text.rstrip("0").rstrip(".") if places else text
    return f"{text} {unit}".rstrip()


def percent(fraction: float | None, digits: int = 4) -> str:
    return figure(None if fraction is None else fraction * 100, "%", digits)
