"""Units as files spell them, and their factors to mm, N, N·m, s and mm/s."""

import re
import unicodedata
from functools import lru_cache

_KGF_N = 9.80665
_LBF_N = 0.45359237 * _KGF_N

_LENGTH_MM = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1e3,
    "km": 1e6,
    "µm": 1e-3,
    "in": 25.4,
    "ft": 304.8,
}
_FORCE_N = {
    "N": 1.0,
    "daN": 10.0,
    "kN": 1e3,
    "mN": 1e-3,
    "kgf": _KGF_N,
    "gf": _KGF_N / 1e3,
    "tf": _KGF_N * 1e3,
    "lbf": _LBF_N,
    "ozf": _LBF_N / 16,
    "kip": _LBF_N * 1e3,
}
_TIME_S = {
    "s": 1.0,
    "ms": 1e-3,
    "µs": 1e-6,
    "ns": 1e-9,
    "100 ns": 1e-7,
    "min": 60.0,
    "h": 3600.0,
    "d": 86400.0,
}
_TORQUES = "N·m N·cm N·mm daN·m kN·m kN·mm mN·m kgf·m kgf·cm kgf·mm lbf·in lbf·ft ozf·in"
_SPEEDS = "mm/s cm/s m/s µm/s in/s ft/s mm/min m/min in/min ft/min km/h"

FACTORS: dict[str, dict[str, float]] = {
    "position": _LENGTH_MM,
    "load": _FORCE_N,
    "time": _TIME_S,
    "torque": {u: _FORCE_N[u.split("·")[0]] * _LENGTH_MM[u.split("·")[1]] / 1e3 for u in _TORQUES.split()},
    "speed": {u: _LENGTH_MM[u.split("/")[0]] / _TIME_S[u.split("/")[1]] for u in _SPEEDS.split()},
}

_OTHER_SPELLINGS = {
    "mm": "millimeter millimeters millimetre millimetres мм",
    "cm": "см",
    "m": "meter meters metre metres м",
    "km": "kilometer kilometers kilometre kilometres км",
    "µm": "um micron microns micrometer micrometers micrometre micrometres мкм",
    "in": "inch inches",
    "ft": "foot feet",
    "N": "newton newtons н",
    "kN": "kilonewton kilonewtons кн",
    "kgf": "kg kp кгс",
    "gf": "gram grams gramm gramme grammes",
    "lbf": "lb lbs pound pounds",
    "ozf": "oz",
    "kip": "kips klbf",
    "s": "sec secs second seconds sek sekunden с",
    "ms": "msec millis millisecond milliseconds мс",
    "µs": "us usec micros microsecond microseconds",
    "ns": "nsec nanos nanosecond nanoseconds",
    "min": "mins minute minutes мин",
    "h": "hr hrs hour hours ч",
    "d": "day days",
}
# Units of other things. They mark a row as a row of units, and a column as none of ours.
_FOREIGN = (
    "% v mv mv/v ma mpa gpa kpa pa psi ksi bar °c °f deg ° rad rpm hz counts count mm/mm m/s2 m/s^2 mm2 "
    "mm/s2 mm/s^2 arms amps cts inc increments pulses ticks rad/s deg/s"
)
_NONE = {"", "-", "--", "–", "—", "1", "none", "n/a"}


def _key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100]).casefold().strip()
    return re.sub(r"[\s_·•⋅∙・*.\-]+", " ", re.sub(r"[\s_]*/[\s_]*|[\s_]per[\s_]", "/", text)).strip()


def _spellings(unit: str) -> list[str]:
    return [_key(word) for word in (unit, *_OTHER_SPELLINGS.get(unit, "").split())]


@lru_cache(maxsize=1)
def _index() -> dict[str, tuple[str, str]]:
    index = {word: (q, u) for q in ("position", "load", "time") for u in FACTORS[q] for word in _spellings(u)}
    for quantity, mark, joints in (("torque", "·", ("", " ")), ("speed", "/", ("/", " ", "p"))):
        for unit in FACTORS[quantity]:
            first, second = unit.split(mark)
            pairs = [(a, b) for a in _spellings(first) for b in _spellings(second)]
            if first in ("lbf", "ozf"):
                pairs += [(b, a) for a, b in pairs]
            for a, b in pairs:
                for joint in joints:
                    index.setdefault(a + joint + b, (quantity, unit))
    return index


def bare(text: str) -> str:
    """A unit without the brackets around it; empty for a cell that says 'no unit'."""
    text = unicodedata.normalize("NFKC", text).strip().strip("()[]{}<> ")
    return "" if text.casefold() in _NONE else text


@lru_cache(maxsize=4096)
def identify(text: str) -> tuple[str, str] | None:
    """The quantity and the usual spelling of a unit, in any letter case.

    >>> identify("KN"), identify("in-lbs"), identify("furlong")
    (('load', 'kN'), ('torque', 'lbf·in'), None)
    """
    text = bare(text)
    found = _index().get(_key(text))
    if found == ("load", "mN") and text != "mN":
        return None  # milli or mega: a factor of 1e9 is not for the letter case to decide
    return found


def is_unit(text: str) -> bool:
    """Whether this is a unit of anything that test rigs record."""
    return identify(text) is not None or bare(text).casefold() in _FOREIGN.split()


def same_unit(a: str, b: str) -> bool:
    return (identify(a) or _key(bare(a))) == (identify(b) or _key(bare(b)))
