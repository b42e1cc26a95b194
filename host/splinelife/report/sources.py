"""Telling by its content what kind of file a report is asked for."""

import json
from contextlib import suppress
from pathlib import Path

from splinelife.errors import InputError
from splinelife.files import read_text
from splinelife.lab import capture, specimen
from splinelife.lab.storage import MAX_RECORD_BYTES
from splinelife.logs import LogOptions
from splinelife.logs.columns import recognizer
from splinelife.logs.delimited import DelimitedTable
from splinelife.logs.formats import open_table
from splinelife.logs.log import holds_totals
from splinelife.logs.table import Column, fold
from splinelife.logs.units import identify
from splinelife.logs.vocabulary import meanings
from splinelife.weibull.vocabulary import role_of

_LIFE_WORDS = {"life", "lives", "lifetime", "ttf", "failure", "failures", "failed", "lebensdauer", "寿命"}


def _json_text(path: Path) -> str | None:
    with suppress(InputError, OSError):
        text = read_text(path, MAX_RECORD_BYTES).lstrip() if path.is_file() else ""
        if text.startswith("{") or '"kind": "splinelife' in text[:1000]:  # even if someone wrote above it
            return text
    return None


def logged_file(path: Path) -> Path:
    """The log that a record lies beside; any other file is itself."""
    if path.suffix.lower() == ".json":
        with suppress(ValueError, RecursionError, AttributeError):
            if json.loads(_json_text(path) or "{}").get("kind") in (specimen.KIND, capture.KIND):
                return path.with_suffix("")
    return path


def _is_signal(column: Column) -> bool:
    quantity = (identify(column.unit) or ("",))[0]
    return bool({quantity, *meanings(column.name)} & {"position", "speed", "load", "torque"})


def _holds_lives(columns: list[Column]) -> bool:
    """A column of time or of distance is a life, unless a load or a position runs along with it."""
    if any(_LIFE_WORDS & set(fold(column.name).split()) for column in columns):
        return True
    roles = [role_of(column.name) for column in columns]
    signals = [column for column in columns if _is_signal(column)]
    if "status" in roles and roles.count("life") == 1:
        return all(role_of(column.name) for column in signals)
    return not signals or len(columns) == 1


def kind_of(path: Path, options: LogOptions) -> str:
    """ "backup", "totals_log", "life_table" or "load_log"."""
    if _json_text(path):
        return "backup"
    in_logs = recognizer(options)
    table = open_table(
        path,
        lambda cell: in_logs(cell) or role_of(cell) == "life",
        decimal=options.decimal,
        sheet=options.sheet,
    )
    if holds_totals(table):
        return "totals_log"
    return "life_table" if isinstance(table, DelimitedTable) and _holds_lives(table.columns) else "load_log"
