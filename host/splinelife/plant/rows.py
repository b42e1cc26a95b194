"""An axis's row in the record. It has a checksum, since SQLite has none and `restore` will trust it."""

import json
import sqlite3
import zlib

from splinelife.plant.database import Damage
from splinelife.plant.known import KnownAxis, Sighting
from splinelife.plant.lineage import Placement

_COLUMNS = "id, name, port, read_s, follows, sure, inherited, state, crc"


def _axis(row: tuple[int, str, str, float, int | None, int, str | None, str, int]) -> KnownAxis:
    number, name, port, read_s, follows, sure, inherited, state, crc = row
    if crc != zlib.crc32(str(state).encode()) or not (isinstance(port, str) and isinstance(read_s, float)):
        raise Damage("an axis's state fails its check")
    status, history = json.loads(state)
    return KnownAxis(
        number, name, port, read_s, status, history, follows, bool(sure), json.loads(inherited or "null")
    )


def read_axes(database: sqlite3.Connection, condition: str = "1", *values: object) -> list[KnownAxis]:
    rows = database.execute(f"SELECT {_COLUMNS} FROM axes WHERE {condition} ORDER BY name, id", values)
    return [_axis(row) for row in rows]


def write_axis(database: sqlite3.Connection, seen: Sighting, placed: Placement) -> int:
    """Returns the axis's ID."""
    state = json.dumps([seen.status, seen.history])
    row = (
        placed.own.id if placed.own else None,
        seen.name,
        seen.port,
        seen.read_s,
        placed.follows.id if placed.follows else None,
        placed.sure,
        json.dumps(placed.inherited) if placed.inherited else None,
        state,
        zlib.crc32(state.encode()),
    )
    number = database.execute(
        f"INSERT OR REPLACE INTO axes ({_COLUMNS}) VALUES (?,?,?,?,?,?,?,?,?)", row
    ).lastrowid
    assert number is not None
    return number
