"""Carrying what can still be read of a damaged record into the new one."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from splinelife.plant.database import Damage, transaction
from splinelife.plant.rows import read_axes

_UNREADABLE = (sqlite3.Error, Damage, ValueError)
_MOST_AXES = 10_000


def _copy(old: sqlite3.Connection, new: sqlite3.Connection, table: str, key: str, number: int) -> None:
    for row in old.execute(f"SELECT * FROM {table} WHERE {key} = ?", (number,)):
        new.execute(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)


def salvage(damaged: Path, path: Path) -> int:
    """Returns how many axes were saved. The damaged file is only read. Raises RecordError."""
    saved = 0
    with (
        transaction(path, write=True) as new,
        suppress(*_UNREADABLE),
        closing(sqlite3.connect(f"{damaged.absolute().as_uri()}?mode=ro", uri=True)) as old,
    ):
        (last,) = old.execute("SELECT coalesce(max(id), 0) FROM axes").fetchone()
        for number in range(1, min(last, _MOST_AXES) + 1):
            with suppress(*_UNREADABLE):  # one by one, so that a bad page costs only the axes on it
                if read_axes(old, "id = ?", number):
                    _copy(old, new, "axes", "id", number)
                    saved += 1
                    _copy(old, new, "services", "axis", number)
                    _copy(old, new, "readings", "axis", number)
    return saved
