"""What the notifier has told, and what it has yet to deliver. Methods raise RecordError."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from splinelife.plant.database import transaction


class Message(NamedTuple):
    target: str  # stands for a URL; the URL itself holds secrets, and is never stored
    title: str
    body: str
    kind: str
    made_s: float
    attempts: int = 0
    due_s: float = 0.0
    id: int = 0  # given by the record


class Notices:
    def __init__(self, path: Path) -> None:
        self._path = path

    def told(self) -> dict[str, str]:
        """The state last told of each subject."""
        with transaction(self._path) as database:
            return dict(database.execute("SELECT subject, state FROM told"))

    def announce(self, subject: str, state: str | None, messages: Iterable[Message]) -> bool:
        """Note a subject's new state and queue its messages, both or neither. None forgets the subject.

        Returns False, and queues nothing, if that state has been told already.
        """
        with transaction(self._path, write=True) as database:
            row = database.execute("SELECT state FROM told WHERE subject = ?", (subject,)).fetchone()
            if (row[0] if row else None) == state:
                return False
            database.execute("DELETE FROM told WHERE subject = ?", (subject,))
            if state is not None:
                database.execute("INSERT INTO told VALUES (?, ?)", (subject, state))
            database.executemany(
                "INSERT INTO outbox (target, title, body, kind, made_s, attempts, due_s) VALUES (?,?,?,?,?,?,?)",
                [message[:-1] for message in messages],
            )
        return True

    def waiting(self) -> list[Message]:
        """The messages not yet delivered, oldest first."""
        with transaction(self._path) as database:
            rows = database.execute(f"SELECT {', '.join(Message._fields)} FROM outbox ORDER BY id")
            return [Message(*row) for row in rows]

    def remove(self, message: Message) -> None:
        with transaction(self._path, write=True) as database:
            database.execute("DELETE FROM outbox WHERE id = ?", (message.id,))

    def postpone(self, message: Message, due_s: float) -> None:
        """Count a failed attempt."""
        with transaction(self._path, write=True) as database:
            database.execute(
                "UPDATE outbox SET attempts = attempts + 1, due_s = ? WHERE id = ?", (due_s, message.id)
            )
