"""Which column of a table of lives holds what."""

from splinelife.errors import InputError
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.table import Column, find_named, fold, listing, named
from splinelife.weibull.options import LifeOptions
from splinelife.weibull.vocabulary import (
    PERHAPS_COUNTS,
    ROLES,
    plainly_a_life,
    role_of,
    says_yes,
    yes_is_failure,
)

OUTCOMES = {"failures": True, "suspensions": False}
"""The roles of two columns that part the specimens, and whether theirs have failed."""
KINDS_OF_TRAVEL = ("entered km", "unmeasured km", "computed km")


def _holds_only_flags(table: DelimitedTable, column: Column) -> bool:
    cells = {cell for row in table.records() for cell in row.cells[column.index : column.index + 1] if cell}
    return bool(cells) and all(says_yes(cell) is not None for cell in cells)


def _outcome_columns(table: DelimitedTable, options: LifeOptions) -> tuple[dict[str, Column], bool]:
    """A column of failures and one of suspensions, if there are such; and whether they hold lives, not counts."""
    if options.status is not None or options.failed is not None:
        return {}, False
    names = [name for role in ROLES if (name := getattr(options, role))]
    stated = [column for name in names for column in named(table.columns, name)]
    free = [column for column in table.columns if column.kind in ("number", "empty") and column not in stated]
    pair = {}
    for role, failed in OUTCOMES.items():
        found = [column for column in free if yes_is_failure(column.name) is failed]
        if len(found) != 1:
            return {}, False
        pair[role] = found[0]
    if kinds := {"left", "interval"} & set(fold(pair["suspensions"].name).split()):
        raise InputError(
            f"{table.source}: {kinds.pop()}-censored lives cannot be fitted. Give failures and suspensions."
        )
    lives = [column for column in free if role_of(column.name) == "life"]
    if (options.life or lives) and not any(column in lives for column in pair.values()):
        return pair, False
    if options.life or _holds_only_flags(table, pair["suspensions"]):  # 'time to failure', and its status
        return {}, False
    return pair, True


def _candidates(table: DelimitedTable, role: str, taken: list[Column]) -> list[Column]:
    """The columns whose names suit a role."""
    free = [c for c in table.columns if c not in taken and fold(c.name) not in KINDS_OF_TRAVEL]
    found = [c for c in free if role_of(c.name) == role and (role == "status" or c.kind != "clock")]
    if role != "status":
        found = [column for column in found if column.kind != "text"] or found
    if role == "life":
        found = [column for column in found if plainly_a_life(column.name)] or found
        return table.columns if len(table.columns) == 1 else found
    if role == "load":
        return [column for column in found if column.kind != "empty"]
    doubtful = [c for c in free if fold(c.name) in PERHAPS_COUNTS and c.kind == "number" and not c.unit]
    if role == "count" and doubtful and not found:
        raise InputError(
            f"{table.source}: column {doubtful[0].label} may be a count of specimens. "
            "Name it with --count, or give --count none."
        )
    return found


def _column_for(table: DelimitedTable, role: str, stated: str | None, taken: list[Column]) -> Column | None:
    if stated is None:
        found = _candidates(table, role, taken)
    else:
        found = [] if stated.lower() == "none" else find_named(table, stated, f"--{role}")
    if len(found) > 1:
        raise InputError(
            f"{table.source}: the {role} could be column {listing(found, ' or ')}. "
            f"Choose with --{role}, by name or by number."
        )
    if found and found[0] in taken:
        raise InputError(
            f"{table.source}: column {found[0].label} is named twice. Name another with --{role}."
        )
    if role == "life" and not found:
        raise InputError(
            f"{table.source}: no column of lives was found. Choose with --life from: {listing(table.columns)}."
        )
    return found[0] if found else None


def choose_columns(table: DelimitedTable, options: LifeOptions) -> dict[str, Column]:
    """Each role's column. The two OUTCOMES stand in for "status"; where they hold the lives, for "life" too."""
    columns, hold_lives = _outcome_columns(table, options)
    roles = list(ROLES)
    if columns:
        roles.remove("status")
    if hold_lives:
        roles.remove("life")
    for role in sorted(roles, key=lambda role: getattr(options, role) is None):
        if column := _column_for(table, role, getattr(options, role), list(columns.values())):
            columns[role] = column
    return columns
