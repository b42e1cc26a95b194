"""One design check, and the verdict on a set of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

PASS = "pass"
FAIL = "fail"
NO_DATA = "no_data"
NOT_NEEDED = "not_needed"
INCOMPLETE = "incomplete"


@dataclass(frozen=True)
class Check:
    """The margin is a ratio: 1 at the limit, above 1 on the safe side."""

    name: str
    status: str
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    at_least: bool = False
    margin: float | None = None
    note: str = ""


def judge(
    name: str,
    value: float | None,
    limit: float | None,
    unit: str = "",
    *,
    at_least: bool = False,
    lacking: str = "",
    sure: Collection[str] = ("limit",),
) -> Check:
    """Compare a value with its limit.

    `lacking` says what is missing. Of "value" and "limit", any that is not `sure` is then unknown or the
    best case, which can prove a failure but never a pass.
    """
    shown = (value if "value" in sure else None), (limit if "limit" in sure else None)
    no_data = Check(name, NO_DATA, *shown, unit, at_least, note=lacking)
    if value is None or limit is None:
        return no_data
    have, need = (value, limit) if at_least else (limit, value)
    margin = have / need if need > have * 1e-30 else None
    if have < need:
        note = f"fails even in the best case; {lacking}" if lacking else ""
        return Check(name, FAIL, value, limit, unit, at_least, margin, note)
    return no_data if lacking else Check(name, PASS, value, limit, unit, at_least, margin)


def not_needed(name: str, note: str, value: float | None = None, unit: str = "") -> Check:
    return Check(name, NOT_NEEDED, value, unit=unit, note=note)


def verdict(checks: Sequence[Check]) -> str:
    statuses = {check.status for check in checks}
    if FAIL in statuses:
        return FAIL
    if NO_DATA in statuses:
        return INCOMPLETE
    return PASS


def governing(checks: Sequence[Check]) -> Check | None:
    """The check with the least margin."""
    rated = [check for check in checks if check.margin is not None]
    return min(rated, key=lambda check: check.margin or 0, default=None)
