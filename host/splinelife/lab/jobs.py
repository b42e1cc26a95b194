"""The three jobs of `splinelife log`. Each claims its file and opens its board."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from splinelife.client import connect, find_port, hold
from splinelife.errors import InputError, LinkError
from splinelife.lab import campaign, closing
from splinelife.lab.campaign import LifeRow
from splinelife.lab.capture import Capture, Captured
from splinelife.lab.ledger import News
from splinelife.lab.recorder import Plan, Recorder, catch_up, lasting_name, load_specimen, new_specimen
from splinelife.lab.storage import claimed

Wait = Callable[[float], bool]
"""Sleeps for some seconds, and returns True if the user wants to stop."""


@dataclass(frozen=True)
class Target:
    """A log, and what the user has said of it. None leaves a value to the log's record, or to its default."""

    path: Path
    port: str | None = None
    specimen: str | None = None
    note: str | None = None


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
    target: Target, plan: Plan, wait: Wait, *, earlier: str | None = None, new_board: bool = False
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
        with hold(lasting_name(port)) as board:
            if specimen is None:
                specimen, news = new_specimen(path, board, name, note, earlier)
            else:
                news = catch_up(specimen, board, new_board)
                news.events.insert(0, "resumed")
                specimen.note = note or specimen.note
            yield Recorder(specimen, board, plan, wait), News(news.events, warnings + news.warnings)


def capture_raw(target: Target, seconds: float, wait: Wait) -> Captured:
    with claimed(target.path), hold(target.port) as board:
        return Capture(board, target.path).run(seconds, wait)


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
        news = News()
        if not (offline or specimen.ledger.retired):
            try:
                with connect(target.port or specimen.port) as board:
                    news = catch_up(specimen, board, new_board=False)
            except (LinkError, InputError) as error:
                cause = str(error).partition(" Check --port.")[0]
                remedy = "To close with the log's last row instead, give --offline."
                raise type(error)(f"{cause} {remedy}") from None
        row = closing.close(specimen, table, outcome, note or specimen.note, at_km, news, int(time.time()))
    return Closed(row, table, specimen.ledger.retired, warnings + news.warnings)
