"""The three jobs of `splinelife log`. Each claims its file and opens its board."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from splinelife.client import Board, connect, find_port, hold
from splinelife.errors import InputError, LinkError, SplinelifeError
from splinelife.lab import campaign, closing
from splinelife.lab.campaign import LifeRow
from splinelife.lab.capture import Capture, Captured
from splinelife.lab.ledger import Look, News
from splinelife.lab.recorder import Plan, Recorder, catch_up, lasting_name, load_specimen, new_specimen
from splinelife.lab.specimen import Specimen
from splinelife.lab.storage import claimed

Wait = Callable[[float], bool]
"""Sleeps for some seconds, and returns True if the user wants to stop."""
Recording = Callable[[Board], Board]
"""Gives the same board, with its readings going into the PC's record."""


@dataclass(frozen=True)
class Target:
    """A log, and what the user has said of it. None leaves a value to the log's record, or to its default."""

    path: Path
    port: str | None = None
    specimen: str | None = None
    note: str | None = None
    axis: str | None = None


@dataclass(frozen=True)
class Closed:
    row: LifeRow
    table: Path
    retired: bool  # the board has been told of a new part
    warnings: list[str]


def _checked_note(target: Target) -> str:
    return campaign.check_text(target.note or "", "a note", campaign.MAX_NOTE_CHARACTERS)


@contextmanager
def open_totals_log(
    target: Target,
    plan: Plan,
    wait: Wait,
    recorded: Recording,
    *,
    earlier: str | None = None,
    new_board: bool = False,
) -> Iterator[tuple[Recorder, News]]:
    """Start or resume a log. Gives its recorder, and the news with which to run that."""
    path = target.path
    with claimed(path):
        warnings: list[str] = []
        note = _checked_note(target)
        specimen = load_specimen(path, target.specimen, warnings)
        if specimen is None:
            name = campaign.check_name(path.stem if target.specimen is None else target.specimen)
            port = target.port or find_port()
        elif earlier in (None, specimen.earlier):
            name = specimen.name
            port = target.port or specimen.port
        else:
            raise InputError(
                f"{path} was started with --earlier {specimen.earlier}. For a fresh count, give another file."
            )
        axis = target.axis or (specimen.axis if specimen else None)
        with hold(lasting_name(port), name=axis) as held:
            board = recorded(held)
            if specimen is None:
                specimen, news = new_specimen(path, board, name, note, earlier)
            else:
                news = catch_up(specimen, board, new_board)
                news.events.insert(0, "resumed")
                specimen.note = note or specimen.note
            specimen.axis = axis
            yield Recorder(specimen, board, plan, wait), News(news.events, warnings + news.warnings)


def capture_raw(target: Target, seconds: float, wait: Wait) -> Captured:
    with claimed(target.path), hold(target.port, name=target.axis) as board:
        return Capture(board, target.path).run(seconds, wait)


def _last_look(specimen: Specimen, target: Target) -> News:
    port, axis = target.port or specimen.port, target.axis or specimen.axis
    if specimen.ledger.retired:  # its totals are final, unless that `replaced` has been taken back
        with suppress(SplinelifeError), connect(port, name=axis) as board:
            if Look.at(board).fitted == specimen.ledger.fitted:
                return catch_up(specimen, board, new_board=False)
        return News()
    try:
        with connect(port, name=axis) as board:
            return catch_up(specimen, board, new_board=False)
    except (LinkError, InputError) as error:
        cause = str(error).partition(" Check --port.")[0]
        raise type(error)(f"{cause} To close with the log's last row instead, give --offline.") from None


def close_specimen(
    target: Target, outcome: str, *, table: Path | None, at_km: float | None, offline: bool
) -> Closed:
    """Read the board once more, unless `offline`, and enter the specimen in the life table."""
    path = target.path
    table = table or path.parent / "campaign.csv"
    with claimed(path):
        warnings: list[str] = []
        note = _checked_note(target)
        specimen = load_specimen(path, target.specimen, warnings)
        if specimen is None:
            raise InputError(f"there is no log {path}. Give the file that 'splinelife log' wrote.")
        news = News() if offline else _last_look(specimen, target)
        row = closing.close(specimen, table, outcome, note or specimen.note, at_km, news, int(time.time()))
    return Closed(row, table, specimen.ledger.retired, warnings + news.warnings)
