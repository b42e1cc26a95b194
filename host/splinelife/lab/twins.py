"""One spline, one row: telling whether another log has entered a specimen's travel in the life table."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from splinecore.shapes import Event
from splinecore.totals import FM_PER_KM
from splinelife.client.identity import Identity, identify
from splinelife.errors import InputError
from splinelife.lab import campaign
from splinelife.lab.ledger import Ledger
from splinelife.lab.specimen import Specimen, closed_specimens

_MAX_SHARED = 0.05  # of the shorter life: a board that has lost power counts a little of its travel anew


def _stretch_km(specimen: Specimen, life_km: float) -> tuple[float, float]:
    """Where a life begins and ends in the board's own distance."""
    start = specimen.earlier_km if specimen.earlier == "ignore" else 0.0
    return start, min(start + life_km, specimen.ledger.board.distance / FM_PER_KM)


def _last_zeroing(ledger: Ledger) -> Event | None:
    """The last `correct` or `restore` that started the board from zero, as `replaced` would have."""
    zeroings = (entry for entry in reversed(ledger.events) if entry.get("new_distance") == 0)
    return next((entry for entry in zeroings if entry["distance"]), None)


def _same_travel(one: Specimen, one_km: float, other: Specimen, other_km: float) -> bool:
    """Whether two lives would be the same travel of the same part, if one board had counted both."""
    if one.ledger.fitted != other.ledger.fitted or _last_zeroing(one.ledger) != _last_zeroing(other.ledger):
        return False
    starts, ends = zip(_stretch_km(one, one_km), _stretch_km(other, other_km), strict=True)
    return min(ends) - max(starts) > _MAX_SHARED * min(one_km, other_km)


def _closed_near(table: Path, folder: Path) -> Iterator[Specimen]:
    """The logs that the table names; and, for rows that name none, those beside it and in `folder`."""
    rows = list(campaign.rows_of(table))
    found = 0
    for row in rows:
        with suppress(InputError):
            if row.log and (specimen := Specimen.load(table.parent / row.log)):
                found += 1
                yield specimen
    if found < len(rows):
        for each in {os.path.realpath(table.parent), os.path.realpath(folder)}:
            yield from closed_specimens(Path(each))


def refuse_twin(specimen: Specimen, life_km: float, table: Path, warnings: list[str]) -> None:
    """Raise InputError if the table has this spline under another name. Warn if it may have."""
    ledger = specimen.ledger
    for other in _closed_near(table, specimen.path.parent):
        if not (other.closed and _same_travel(specimen, life_km, other, other.closed["life_km"])):
            continue
        if (row := campaign.row_of_log(table, other.path, other.closed)) is None:
            continue
        if ledger.shares_board_with(other.ledger):
            raise InputError(
                f"'{specimen.name}' is the spline that {table} has as '{row.specimen}', on line {row.number}: one "
                "board counted the same travel for both, with no 'splinelife replaced' between. One spline gives "
                "one life. To enter this log instead, delete that row."
            )
        unmarked = identify(other.ledger.events, ledger.events) is Identity.UNMARKED
        if unmarked and (specimen.port, ledger.name) == (other.port, other.ledger.name):
            doubt = (
                f"'{other.name}' ran on the same port and axis, with no 'splinelife replaced' since. "
                f"If it is the same spline, delete one of the two rows from {table}."
            )
            if doubt not in warnings:
                warnings.append(doubt)
