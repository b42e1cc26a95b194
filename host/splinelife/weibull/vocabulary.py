"""What tables of lives call their columns, and how they mark a failure."""

import re

from splinelife.logs.table import Column, fold
from splinelife.logs.units import FACTORS, identify

ROLES = ("life", "status", "count", "load")
# A count of specimens in one table, and a serial number or a test frequency in the next.
PERHAPS_COUNTS = ("n", "number", "frequency", "freq")


def _folded(words: str) -> frozenset[str]:
    return frozenset(fold(word) for word in words.split())


_FAILED = _folded(
    "failed failure failures fail fails broken event ausgefallen ausfall ausfälle bruch défaillant rompu"
)
_SUSPENDED = _folded(
    "suspended suspension suspensions susp censored survived survivor survivors unfailed runout runouts running "
    "zensiert durchläufer intakt suspendu censuré"
)
_YES, _NO = _folded("1 yes y true x ja wahr oui vrai"), _folded("0 no n false nein falsch non faux")
_WORDS = {
    "life": _folded(
        "life lives lifetime time ttf age distance travel cycles revolutions rev hours km mileage "
        "lebensdauer laufzeit laufleistung zyklen durée vida 寿命"
    ),
    "status": _FAILED
    | _SUSPENDED
    | _folded("status state outcome result censor censoring cens zustand état"),
    "count": _folded("count counts quantity qty anzahl nombre"),
    "load": _folded("load force last kraft belastung charge carga 荷重"),
}
# Units of life that are no units of a log, each with its spellings.
_COUNTED_UNITS = {
    "cycles": "cycle cycles cyc zyklen lastspiele lastwechsel schwingspiele ciclos cicli",
    "kilocycles": "kilocycles kcycles kcyc",
    "megacycles": "megacycles mcycles mcyc",
    "strokes": "strokes hübe doppelhübe",
    "revolutions": "revolutions umdrehungen",
    "rev": "rev revs",
    "million rev": "mrev mrevs",
    "miles": "mile miles mi",
    "h": "stunden betriebsstunden heures horas",
    "weeks": "weeks",
    "months": "months",
    "years": "years",
    "blocks": "blocks",
    "operations": "operations actuations",
}
_UNITS = {word: unit for unit, words in _COUNTED_UNITS.items() for word in _folded(words)}
_KM_PER_MILE = 1.609344
# These name a life only where no column has one of _WORDS, as a table may also say for how many days it ran.
_WEAKER_LIFE_WORDS = frozenset(_UNITS) - {"cycle", "cyc", "mi"} | _folded(
    "kilometers kilometres kilometer meters metres hrs days minutes seconds lifespan endurance odometer "
    "laufweg laufstrecke standzeit 走行距離"
)
_WHOLE_NAMES = {
    "count": {"number in state", "number of units", "number of specimens"},
    "status": {"f s", "f or s", "state f or s"},
}


def role_of(name: str) -> str | None:
    """What a column's name says that it holds. 'Time to failure' is a life, and 'cycle count' is too."""
    text = fold(name)
    whole = [role for role, names in _WHOLE_NAMES.items() if text in names]
    words = set(text.split())
    roles = whole + [role for role, known in _WORDS.items() if words & known]
    if words & _WEAKER_LIFE_WORDS and roles in ([], ["status"]):
        return "life"
    return next(iter(roles), None)


def plainly_a_life(name: str) -> bool:
    return bool(set(fold(name).split()) & _WORDS["life"])


def _known_unit(text: str) -> str | None:
    known = identify(text)
    return known[1] if known and known[0] in ("position", "time") else _UNITS.get(fold(text))


def life_unit(text: str) -> str:
    """A unit as we spell it, if we know it."""
    return _known_unit(text) or text


def unit_of(column: Column) -> str | None:
    """The unit of a column of lives: the one that it states, or a known one among the words of its name."""
    name = fold(column.name)
    if re.search(r"thousand|million|1000|1 e \d", fold(column.stem)):
        return re.sub(r"^life(time)?\b ?| to failure$", "", name)
    if column.unit:
        return life_unit(column.unit)
    units = {unit for word in name.split() if word != "in" and (unit := _known_unit(word))}
    if len(units) != 1 or re.search(r"\b(k|kilo|mega|mio|x|10+)\b", name):
        return " ".join(name.removeprefix("life").split()) if units else None
    return units.pop()


def km_per_unit(unit: str | None) -> float | None:
    """None unless the unit is a distance."""
    if unit == "miles":
        return _KM_PER_MILE
    mm = FACTORS["position"].get(unit or "")
    return mm and mm / 1e6


def says_failed(cell: str) -> bool | None:
    text = fold(cell)
    if text in ("s", "c", "run out", "not failed", "no failure", "right censored") or text in _SUSPENDED:
        return False
    return True if text == "f" or text in _FAILED else None


def says_yes(cell: str) -> bool | None:
    text = re.sub(r"^([01])[.,]?0*(e[+-]?0+)?$", r"\1", cell.casefold())
    if text in _YES:
        return True
    if text in _NO:
        return False
    return None


def yes_is_failure(name: str) -> bool | None:
    """What 1 or yes means in a column of this name. Programs disagree on 'status' and 'censor'."""
    words = set(fold(name).split())
    failed, suspended = bool(words & _FAILED), bool(words & _SUSPENDED)
    if failed != suspended and not words & {"no", "not"}:
        return failed
    return None
