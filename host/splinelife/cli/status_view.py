"""A status in a terminal."""

from typing import TYPE_CHECKING

from splinecore.shapes import Status
from splinecore.status import WARNINGS
from splinelife.cli.output import console, table, warn
from splinelife.wording.figures import plain
from splinelife.wording.status import alarm_advice, status_rows

if TYPE_CHECKING:
    from rich.table import Table

    from splinelife.client.reading import BoardStatus


def status_table(status: Status, upkeep: bool = True) -> "Table":
    from rich.text import Text

    result = table(status_rows(status, upkeep))
    for alarm in status["alarms"]:
        style = "yellow" if alarm in WARNINGS else "bold red"
        result.add_row(Text(plain(alarm), style), Text(plain(alarm_advice(alarm)) if upkeep else "raised"))
    if not status["alarms"]:
        result.add_row("Alarms", "none")
    return result


def title(status: "BoardStatus") -> str:
    return plain(f"{status['name']} ({status['model']})") if status["name"] else "A board without settings"


def print_status(status: "BoardStatus") -> None:
    """A board's status, with its warnings on standard error."""
    print(title(status))
    console().print(status_table(status))
    warn(*status["warnings"])
