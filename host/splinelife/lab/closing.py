"""Closing a specimen: its life goes into the campaign's table, and its log ends."""

import os
from pathlib import Path

from splinelife.errors import InputError
from splinelife.lab import campaign, rows
from splinelife.lab.campaign import LifeRow
from splinelife.lab.ledger import News
from splinelife.lab.specimen import Specimen
from splinelife.lab.storage import FORMAT
from splinelife.wording.times import iso_time


def _mean_load_at(specimen: Specimen, life_km: float) -> float | None:
    """The mean load up to a distance, from the row that comes nearest to it."""
    logged = [*rows.read_rows(specimen.path, []), *specimen.unwritten]
    status = specimen.status()
    points = [(row["distance_km"], row["mean_load_n"]) for row in logged]
    points.append((status["distance_km"], status["mean_load_n"]))
    loaded = [(km, load_n) for km, load_n in points if load_n is not None]
    if not loaded:
        return None
    _, load_n = min(loaded, key=lambda point: abs(point[0] - life_km))
    return load_n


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
    row: LifeRow = {
        "specimen": specimen.name,
        "life_km": at_km or status["distance_km"],
        "status": outcome,
        "load_n": _mean_load_at(specimen, at_km) if at_km else status["mean_load_n"],
        "model": spline["model"],
        "c_n": spline["c_n"],
        "closed": iso_time(time_s) or "",
        "note": note,
        "format": FORMAT,
    }
    campaign.add_row(table, row)
    if not row["load_n"]:
        news.warnings.append(f"no load was measured. Enter load_n in {table}, or fit it with --load none.")
    try:
        place = os.path.relpath(table, specimen.path.parent)
    except ValueError:  # on another drive
        place = os.path.abspath(table)
    specimen.closed = {**row, "table": place}
    specimen.add_row(time_s, [*news.events, f"closed:{outcome}"], news.warnings)
    return row
