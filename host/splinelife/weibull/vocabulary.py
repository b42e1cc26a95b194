"""What tables of lives call their columns, and how they mark a failure."""

import re

from splinelife.logs.table import fold

ROLES = ("life", "status", "count", "load")
# A count of specimens in one table, and a serial number or a test frequency in the next.
PERHAPS_COUNTS = ("n", "number", "frequency", "freq")


def _folded(words: str) -> frozenset[str]:
    return frozenset(fold(word) for word in words.split())


_FAILED = _folded(
    "failed failure failures fail fails broken event ausgefallen ausfall bruch défaillant rompu"
)
_SUSPENDED = _folded(
    "suspended suspension suspensions susp censored survived survivor unfailed runout running "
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
_WHOLE_NAMES = {
    "count": {"number in state", "number of units", "number of specimens"},
    "status": {"f s", "f or s", "state f or s"},
}


def role_of(name: str) -> str | None:
    """What a column's name says that it holds. 'Time to failure' is a life, and 'cycle count' is too."""
    text = fold(name)
    whole = [role for role, names in _WHOLE_NAMES.items() if text in names]
    return next(iter(whole + [role for role, words in _WORDS.items() if words & set(text.split())]), None)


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
    if bool(words & _FAILED) != bool(words & _SUSPENDED) and not words & {"no", "not"}:
        return bool(words & _FAILED)
    return None
