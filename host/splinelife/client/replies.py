"""What a board answers to each request. docs/protocol.md says what the keys mean."""

from typing import NotRequired, TypedDict

from splinecore.shapes import Book, SensorReport, State, Status


class Info(TypedDict):
    protocol: int
    firmware: str
    standalone: bool
    own_settings: bool  # the user's program gives the settings


class HelloReply(Info):
    requests: list[str]  # the IDs of the latest changes
    speaks: NotRequired[int]  # 1 if it is left out
    axes: NotRequired[list[str | None]]


class StatusReply(State):
    status: Status
    sensors: dict[str, SensorReport]
    problems: list[str]
    settings_crc: int | None
    sample: int
    boot: str


class SettingsReply(TypedDict):
    settings: str | None


class SamplesReply(TypedDict):
    first: int
    boot: str
    data: str
    side: NotRequired[str]


class BookReply(State):
    """The state and the settings are today's. `stored` is as of the last entry in the service log."""

    stored: Book
    settings: str | None
    alarms: list[str]
