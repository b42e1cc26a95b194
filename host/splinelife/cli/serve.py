"""Poll boards, and serve a live page and /metrics for Prometheus. It is read-only."""

import argparse
import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from splinelife.cli.options import address, finite
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError

if TYPE_CHECKING:
    from splinelife.serve.fleet import Look

MIN_INTERVAL_S, MAX_INTERVAL_S = 0.1, 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        action="extend",
        nargs="+",
        help="serial devices or pyserial URLs, one a board; not needed when exactly one board is plugged in",
    )
    parser.add_argument(
        "--listen",
        type=address,
        default=("127.0.0.1", 8770),
        metavar="HOST:PORT",
        help="default: 127.0.0.1:8770, which only this PC can reach",
    )
    parser.add_argument(
        "--interval", type=finite, default=1.0, metavar="S", help="seconds between readings (default: 1)"
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the address as one JSON object")
    output.add_argument(
        "--print-rules", action="store_true", help="print the Prometheus alert rules and exit"
    )


def _tell_changes(looks: Sequence["Look"], stale: set[str]) -> None:
    """One line when a board goes stale, and one when it is back."""
    for look in looks:
        who = f"'{look.name}' on {look.port}" if look.name else look.port
        if look.problem and look.port not in stale:
            stale.add(look.port)
            warn(f"{who} is stale: {look.problem}")
        elif look.up and look.port in stale:
            stale.remove(look.port)
            warn(f"{who} was stale, and is back.")


def run(args: argparse.Namespace) -> None:
    from splinelife.serve import alert_rules

    if args.print_rules:
        print(alert_rules(), end="")
        return
    if not MIN_INTERVAL_S <= args.interval <= MAX_INTERVAL_S:
        raise InputError(f"--interval must be from {MIN_INTERVAL_S} to {MAX_INTERVAL_S} seconds.")

    from splinelife.client import find_port
    from splinelife.serve.fleet import Fleet
    from splinelife.serve.web import Web

    fleet = Fleet(args.port or [find_port()], args.interval)
    web = Web(args.listen, fleet)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), fleet, web:
        if args.json:
            print_json({"url": web.url})
        else:
            print(f"The live page is at {web.url} and the metrics at {web.url}/metrics. Ctrl-C stops it.")
        print(end="", flush=True)
        if not web.on_loopback:
            warn("there is no password: anyone who can reach this address can read the page.")
        stale: set[str] = set()
        while True:
            time.sleep(0.2)
            with suppress(OSError):  # a log that is full or closed must not end the watch
                _tell_changes(fleet.looks(), stale)
