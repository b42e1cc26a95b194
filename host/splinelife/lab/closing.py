"""Closing a specimen: its life goes into the campaign's table, and its log ends."""

import os
from pathlib import Path

from splinecore.shapes import Status
from splinelife.errors import InputError
from splinelife.lab import campaign, rows
from splinelife.lab.campaign import LifeRow
from splinelife.lab.ledger import News
from splinelife.lab.specimen import MISCOUNTING, Specimen
from splinelife.lab.storage import FORMAT
from splinelife.lab.twins import refuse_twin
from splinelife.wording.basis import travel_shares
from splinelife.wording.times import iso_time


def _status_at(specimen: Specimen, life_km: float) -> Status:
    """The status, with the mean load and the kinds of travel of the row that comes nearest to a distance."""
    status = specimen.status()
    logged = [*rows.read_rows(specimen.path, []), *specimen.unwritten]
    loaded = [row for row in logged if row["mean_load_n"] is not None]
    row = min(loaded, key=lambda row: abs(row["distance_km"] - life_km), default=None)
    if row and abs(row["distance_km"] - life_km) <= abs(status["distance_km"] - life_km):
        status["mean_load_n"] = row["mean_load_n"]
    # The first row at or past the distance holds all of each kind that lay before it.
    past = next((row for row in logged if row["distance_km"] >= life_km), None)

    def part_km(now: float | None, then: float | None) -> float:
        return min(km for km in (life_km, now, then) if km is not None)

    return status | {
        "distance_km": life_km,
        "entered_km": part_km(status["entered_km"], past.get("entered_km") if past else None),
        "unmeasured_km": part_km(status["unmeasured_km"], past["unmeasured_km"] if past else None),
        "computed_km": part_km(status["computed_km"], past.get("computed_km") if past else None),
    }


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(path)


def close(
    specimen: Specimen, table: Path, outcome: str, note: str, at_km: float | None, news: News, time_s: int
) -> LifeRow:
    """Add the specimen to the life table, as "failed" or "suspended". Returns its row there."""
    status = specimen.status()
    spline = specimen.settings["spline"]
    if not status["distance_km"]:
        raise InputError(f"'{specimen.name}' has not moved, so it has no life to enter.")
    if at_km is not None and at_km > status["distance_km"] * (1 + 1e-6):
        raise InputError(
            f"--at-km is past the {status['distance_km']:.6g} km that '{specimen.name}' has run."
        )
    if at_km:
        status = _status_at(specimen, at_km)
    row: LifeRow = {
        "specimen": specimen.name,
        "life_km": status["distance_km"],
        "status": outcome,
        "load_n": status["mean_load_n"],
        "model": spline["model"],
        "c_n": spline["c_n"],
        "closed": iso_time(time_s) or "",
        "note": note,
        "format": FORMAT,
        "entered_km": status["entered_km"],
        "unmeasured_km": status["unmeasured_km"],
        "computed_km": status["computed_km"],
        "log": _path_from(table.parent, specimen.path),
    }
    campaign.add_row(table, row, lambda: refuse_twin(specimen, row["life_km"], table, news.warnings))
    if shares := travel_shares(status):
        news.warnings.append(f"not all of this life was measured: {shares}. Its row says so.")
    if raised := [name for name in status["alarms"] if name in MISCOUNTING]:
        news.warnings.append(
            f"{' and '.join(raised)} is raised, so travel or wear may be missing from this life."
        )
    if not row["load_n"]:
        news.warnings.append(f"no load was measured. Enter load_n in {table}, or fit it with --load none.")
    specimen.closed = {**row, "table": _path_from(specimen.path.parent, table)}
    specimen.add_row(time_s, [*news.events, f"closed:{outcome}"], news.warnings)
    return row
