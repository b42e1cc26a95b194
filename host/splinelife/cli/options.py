"""Options that several commands share."""

import argparse
import math
from collections.abc import Callable


def _number(expected: str, accept: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and accept(value)):
            raise argparse.ArgumentTypeError(f"must be {expected}, not '{text}'")
        return value

    return parse


finite = _number("a number", lambda value: True)
positive = _number("a number above 0", lambda value: value > 0)
not_negative = _number("a number, 0 or more", lambda value: value >= 0)


def address(text: str) -> tuple[str, int]:
    """HOST:PORT. An empty host is loopback."""
    host, _, port = text.rpartition(":")
    if not (port.isdecimal() and int(port) < 65536):
        raise argparse.ArgumentTypeError(f"must be HOST:PORT, such as 127.0.0.1:7700, not '{text}'")
    return host.strip("[]") or "127.0.0.1", int(port)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", help="a serial device or a pyserial URL; not needed when exactly one board is plugged in"
    )


def add_axis(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("axis", metavar="AXIS", help="the axis file")
