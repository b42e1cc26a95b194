"""The record's SQLite file: its schema, its transactions, and what is done when it cannot be used."""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from splinelife.errors import OutputError

LOCK_WAIT_S = 3.0
_APPLICATION_ID = int.from_bytes(b"splf")
_DAMAGE_IN_WORDS = ("decode to UTF-8", "no such table", "no such column", "no column named")

MIGRATIONS = (
    # Version 1. A later version adds its statements as a further entry, and changes none of these.
    (
        """CREATE TABLE axes (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, port TEXT NOT NULL, read_s REAL NOT NULL,
            follows INTEGER, sure INTEGER NOT NULL, inherited TEXT, state TEXT NOT NULL, crc INTEGER NOT NULL
        )""",
        "CREATE INDEX axes_by_name ON axes (name)",
        """CREATE TABLE readings (
            axis INTEGER NOT NULL, time_s INTEGER NOT NULL, distance_km REAL NOT NULL, life_used REAL,
            run_km REAL NOT NULL, weighed_km REAL NOT NULL, cubes REAL NOT NULL, PRIMARY KEY (axis, time_s)
        ) WITHOUT ROWID""",
        """CREATE TABLE services (
            id INTEGER PRIMARY KEY, axis INTEGER NOT NULL, seen_s INTEGER NOT NULL, entry TEXT NOT NULL,
            UNIQUE (axis, entry)
        )""",
    ),
)
VERSION = len(MIGRATIONS)


class RecordError(OutputError):
    """The record cannot be used just now."""


class RecordReplaced(RecordError):
    """The record was damaged, and has been put aside. The next write starts a new one."""

    def __init__(self, message: str, kept: Path | None = None) -> None:
        super().__init__(message)
        self.kept = kept


class Damage(Exception):
    """Raised inside a transaction: SQLite can read the file, but it holds what no record would."""


def _version(database: sqlite3.Connection, path: Path) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        if version or database.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise Damage("it is another program's database")
    elif version > VERSION:
        raise RecordError(
            f"the record {path} has format {version}, from a newer splinelife. Upgrade splinelife."
        )
    return version


def _migrate(database: sqlite3.Connection, version: int) -> None:
    for statements in MIGRATIONS[version:]:
        for statement in statements:
            database.execute(statement)
    database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {VERSION}")


def _is_damage(error: Exception) -> bool:
    if isinstance(error, Damage | json.JSONDecodeError | UnicodeDecodeError):
        return True
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return True
    return any(words in str(error) for words in _DAMAGE_IN_WORDS)


def _file_number(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


def _put_aside(path: Path, file_number: int | None, cause: Exception) -> RecordError:
    if _file_number(path) != file_number:
        return RecordReplaced(f"the record {path} was damaged, and another command has put it aside.")
    stamp = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
    kept = path.with_name(f"{path.stem}-damaged-{stamp}-{os.urandom(2).hex()}{path.suffix}")
    try:
        path.rename(kept)
    except OSError as error:
        return RecordError(
            f"the record {path} is damaged ({cause}), and cannot be put aside: {error.strerror}. Rename it."
        )
    with suppress(OSError):
        Path(f"{path}-journal").rename(f"{kept}-journal")
    return RecordReplaced(
        f"the record was damaged ({cause}). It is kept as {kept}, and a new one takes its place. "
        f"If you have a copy, put that at {path}.",
        kept,
    )


def _unusable(path: Path, error: Exception) -> RecordError:
    if _is_damage(error):
        return RecordError(
            f"the record {path} is damaged ({error}). Put a copy in its place, "
            "or read a board, which keeps this file and starts a new one."
        )
    if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY:
        return RecordError(f"the record {path} is locked by another program. Close that program.")
    cause = error.strerror if isinstance(error, OSError) else error
    return RecordError(
        f"cannot use the record {path}: {cause}. Check the folder and free space, or set SPLINELIFE_HOME."
    )


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All of the block is stored, or none of it. Raises RecordError. Reading makes no file.

    Each transaction has its own connection, so any thread may call, and the file may be replaced in between.
    """
    file_number = _file_number(path)
    try:
        if write:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        place = path if write or path.exists() else ":memory:"
        with closing(sqlite3.connect(place, timeout=LOCK_WAIT_S, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            version = _version(database, path)
            if version < VERSION:
                _migrate(database, version)
            yield database
            database.execute("COMMIT" if write else "ROLLBACK")
    except (sqlite3.Error, OSError, json.JSONDecodeError, UnicodeDecodeError, Damage) as error:
        if write and _is_damage(error):
            raise _put_aside(path, file_number, error) from None
        raise _unusable(path, error) from None
