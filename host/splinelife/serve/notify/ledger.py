"""What a recipient has been told, and what still waits to be sent, kept across a restart.

There is one file for each recipient and axis, so several `serve` can share a splinelife home.
A change and its message are saved in one step: after a crash there is either both or neither.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from splinelife.errors import OutputError
from splinelife.files import write_text
from splinelife.home import home_folder, home_path
from splinelife.serve.notify.changes import Told
from splinelife.serve.notify.messages import Message

FORMAT = 1


@dataclass
class Account:
    slot: str  # where the axis is attached: see Look.slot
    name: str = ""
    told: Told = field(default_factory=Told)
    waiting: list[Message] = field(default_factory=list)


def _read(path: Path) -> Account:
    stored = json.loads(path.read_bytes())
    if stored["format"] != FORMAT:
        raise ValueError("another format")
    told = Told(
        [str(name) for name in stored["told"]["standing"]],
        {name: float(unix_s) for name, unix_s in stored["told"]["ended_s"].items()},
        {name: int(count) for name, count in stored["told"]["relapses"].items()},
    )
    waiting = [
        Message(str(each["title"]), str(each["body"]), each["level"], float(each["unix_s"]))
        for each in stored["waiting"]
    ]
    if any(each.level not in ("alarm", "warning", "ok") for each in waiting):
        raise ValueError("an unknown level")
    return Account(str(stored["slot"]), str(stored["name"]), told, waiting)


class Ledger:
    """A fault of the disk is passed to `warn`, and the notifications go on from memory."""

    def __init__(self, recipient: str, warn: Callable[[str], None]) -> None:
        self._recipient = recipient
        self._warn = warn
        self._failing = False

    def load(self) -> list[Account]:
        accounts = []
        for path in sorted(home_path("notified").glob(f"{self._recipient}-*.json")):
            try:
                accounts.append(_read(path))
            except (OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError):
                self._warn(f"cannot read {path}, so alarms that were told before may be told again.")
        return accounts

    def save(self, account: Account) -> None:
        slot = hashlib.sha256(account.slot.encode(errors="replace")).hexdigest()[:16]
        try:
            path = home_folder("notified") / f"{self._recipient}-{slot}.json"
            write_text(path, json.dumps({"format": FORMAT, **asdict(account)}))
        except OutputError as error:
            if not self._failing:
                self._warn(f"{error} Until then, a restart may repeat or lose notifications.")
            self._failing = True
        else:
            self._failing = False
