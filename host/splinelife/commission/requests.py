"""The requests that only commissioning makes. They are no part of Board, which is public."""

from typing import Literal, TypedDict, cast

from splinelife.client import Board

SamplingMode = Literal["interrupt", "polled", "program"]


class Hello(TypedDict):
    firmware: str
    protocol: int
    sampling: SamplingMode | None  # None: the firmware is too old to say
    rate_hz: int | None  # the rate that the board aims at


def ask(board: Board, verb: str, **args: object) -> object:
    return board._requester.request(verb, args)


def hello(board: Board) -> Hello:
    reply = cast(Hello, ask(board, "hello"))
    return {
        "firmware": reply["firmware"],
        "protocol": reply["protocol"],
        "sampling": reply.get("sampling"),
        "rate_hz": reply.get("rate_hz"),
    }
