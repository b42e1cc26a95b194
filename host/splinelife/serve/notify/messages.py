"""A change in words: the axis, the cause and the remedy."""

import socket
from dataclasses import dataclass
from typing import Literal

from splinecore.status import WARNINGS
from splinelife.client.reading import BoardStatus
from splinelife.serve.notify.changes import SILENT, Change
from splinelife.serve.poller import Look
from splinelife.wording.advice import TOO_LOW
from splinelife.wording.basis import travel_sentence
from splinelife.wording.figures import percent, plain
from splinelife.wording.status import alarm_advice, leading_forecast
from splinelife.wording.times import iso_time, when

Level = Literal["alarm", "warning", "ok"]


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    level: Level
    unix_s: float


def _life(status: BoardStatus) -> str:
    if status["life_used"] is None or any(name in TOO_LOW for name in status["alarms"]):
        return ""
    text = f"Life used: {percent(status['life_used'], 3)}."
    if (forecast := leading_forecast(status)) and forecast.km:
        text += f" Left {forecast.duty}: {forecast.left}."
    return f"{text} {travel_sentence(status)}".rstrip()


def _news(change: Change, look: Look) -> tuple[str, str, Level]:
    if change.name == SILENT and change.began:
        remedy = "Its alarms cannot be seen, and it may not be counting. Check its power and its cable."
        return "the board is silent", f"The board does not answer: {look.problem}\n{remedy}", "alarm"
    if change.name == SILENT:
        return "the board is back", "The board answers again. Nothing needs doing about its silence.", "ok"
    if not change.began:
        return (
            f"{change.name} has ended",
            f"The alarm {change.name} has ended, and needs no more action.",
            "ok",
        )
    if change.name in WARNINGS:
        return f"early warning {change.name}", alarm_advice(change.name), "warning"
    return f"alarm {change.name}", alarm_advice(change.name), "alarm"


def _sendable(text: str) -> str:
    return plain(text).encode(errors="replace").decode()


def message(change: Change, name: str, look: Look, unix_s: float) -> Message:
    """`name` is the axis's last known name, which a board that has never answered does not give."""
    headline, text, level = _news(change, look)
    lines = [text, ""]
    if look.up and look.reading and (life := _life(look.reading.status)):
        lines.append(life)
    lines += [
        f"Axis: {name or 'not known'}",
        f"Port: {look.port} on {socket.gethostname()}",
        f"Time: {when(iso_time(int(unix_s)))} UTC",
    ]
    title = f"{name or look.port}: {headline}".replace("\n", " ")
    return Message(_sendable(title), _sendable("\n".join(lines)), level, unix_s)


def trial_message(unix_s: float) -> Message:
    body = f"Notifications from splinelife on {socket.gethostname()} reach you here. Nothing needs doing."
    return Message("splinelife: a test message", body, "ok", unix_s)
