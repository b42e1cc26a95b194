"""Poll boards into the record, serve a read-only page and /metrics for Prometheus, and send notifications."""

import argparse
import queue
import signal
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from splinelife.cli.options import address, finite, not_negative
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError, LinkError

if TYPE_CHECKING:
    from splinelife.serve.notify.targets import Target
    from splinelife.serve.poller import Look

MIN_INTERVAL_S, MAX_INTERVAL_S = 0.1, 60
SILENCE_S = 60
SETTLE_S = 60
_REPEAT_S = 120


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        action="extend",
        nargs="+",
        help="serial devices or pyserial URLs, one a board; not needed when exactly one board is plugged in",
    )
    parser.add_argument(
        "--name",
        action="extend",
        nargs="+",
        metavar="AXIS",
        help="the axes to show: alone it finds their ports, and with --port any other axis is refused",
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
    add = parser.add_argument_group("notifications").add_argument
    add("--notify", action="extend", nargs="+", metavar="URL", help="an Apprise URL; it may be repeated")
    add("--notify-file", action="append", metavar="FILE", help="a file of such URLs, one a line")
    add(
        "--notify-silence",
        type=not_negative,
        default=SILENCE_S,
        metavar="S",
        help=f"how long a board must be silent before that is told (default: {SILENCE_S})",
    )
    add(
        "--notify-settle",
        type=not_negative,
        default=SETTLE_S,
        metavar="S",
        help=f"how long the end of a fault or a silence must last before it is told (default: {SETTLE_S})",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the address as one JSON object")
    output.add_argument(
        "--print-rules", action="store_true", help="print the Prometheus alert rules and exit"
    )
    output.add_argument("--notify-test", action="store_true", help="send a test message to each URL and exit")


def _tell_changes(looks: Sequence["Look"], stale: set[str]) -> None:
    """One line when a board goes stale, and one when it is back."""
    for look in looks:
        who = f"'{look.name}' on {look.port}" if look.name else look.port
        if look.problem and look.slot not in stale:
            stale.add(look.slot)
            warn(f"{who} is stale: {look.problem}")
        elif look.up and look.slot in stale:
            stale.remove(look.slot)
            warn(f"{who} was stale, and is back.")


def _tell_warnings(warnings: "queue.SimpleQueue[str]", told_s: dict[str, float]) -> None:
    """Every board meets the same trouble with the record, and one line says it."""
    while not warnings.empty():
        text, now_s = warnings.get(), time.monotonic()
        if text not in told_s or now_s - told_s[text] >= _REPEAT_S:
            told_s[text] = now_s
            warn(text)


def _targets(args: argparse.Namespace) -> list["Target"]:
    if not (args.notify or args.notify_file):
        return []
    from splinelife.serve.notify.targets import read_targets

    return read_targets(args.notify or [], args.notify_file or [])


def _try_targets(targets: Sequence["Target"]) -> None:
    from splinelife.serve.notify.messages import trial_message

    if not targets:
        raise InputError("--notify-test needs --notify or --notify-file.")
    failures = []
    for target in targets:
        try:
            target.send(trial_message(time.time()))
        except LinkError as error:
            failures.append(str(error))
        else:
            print(f"Sent a test message to {target.label}.")
    if failures:
        raise LinkError(" ".join(failures))


def _serve(args: argparse.Namespace, targets: Sequence["Target"]) -> None:
    from splinelife.plant.record import Record
    from splinelife.serve.fleet import Fleet
    from splinelife.serve.notify.changes import Patience
    from splinelife.serve.notify.notifier import Notifier
    from splinelife.serve.ports import ports_to_serve
    from splinelife.serve.web import Web

    warnings: queue.SimpleQueue[str] = (
        queue.SimpleQueue()
    )  # from other threads, which must never wait for a log
    record, names = Record(), args.name or []
    ports = ports_to_serve(args.port or [], names, record)
    fleet = Fleet(ports, args.interval, record=record, warn=warnings.put, names=names)
    web = Web(args.listen, fleet)
    patience = Patience(args.notify_silence, args.notify_settle)
    notifiers = [Notifier(target, patience, warnings.put) for target in targets]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), fleet, web, ExitStack() as sending:
        for notifier in notifiers:
            sending.enter_context(notifier)
        if args.json:
            print_json({"url": web.url})
        else:
            print(f"The live page is at {web.url} and the metrics at {web.url}/metrics. Ctrl-C stops it.")
        print(end="", flush=True)
        if not web.on_loopback:
            warn("there is no password: anyone who can reach this address can read the page.")
        stale: set[str] = set()
        told_s: dict[str, float] = {}
        while True:
            time.sleep(0.2)
            looks = fleet.looks()
            for notifier in notifiers:
                notifier.see(looks)
            with suppress(OSError):  # a log that is full or closed must not end the watch
                _tell_changes(looks, stale)
                _tell_warnings(warnings, told_s)


def run(args: argparse.Namespace) -> None:
    from splinelife.serve import alert_rules

    if args.print_rules:
        print(alert_rules(), end="")
        return
    if not MIN_INTERVAL_S <= args.interval <= MAX_INTERVAL_S:
        raise InputError(f"--interval must be from {MIN_INTERVAL_S} to {MAX_INTERVAL_S} seconds.")
    targets = _targets(args)
    if args.notify_test:
        _try_targets(targets)
    else:
        _serve(args, targets)
