"""The command line. Each command is a module here with `add_arguments(parser)` and `run(args)`.

Only the chosen command's module is imported, which keeps the start fast.
"""

import argparse
import importlib
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from splinecore import __version__
from splinelife.errors import InputError, SplinelifeError

COMMANDS = {
    "Start": {
        "demo": "run the main job on a simulated controller",
        "init": "write a commented axis file",
        "check": "validate an axis file",
        "simulate": "run a virtual controller on a TCP port",
    },
    "Commission": {
        "deploy": "install the firmware on a board",
        "configure": "send an axis file to a board",
        "calibrate": "tare and scale a load or torque sensor",
        "diagnose": "check sample rates, noise and the encoder",
    },
    "Monitor": {
        "status": "show life used and left",
        "watch": "show a live status",
        "serve": "serve a live page and Prometheus metrics",
    },
    "Maintain": {
        "lubricated": "record a relubrication",
        "replaced": "record a new part",
        "acknowledge": "clear the alarms that stay until seen",
        "correct": "enter earlier travel, or mend a bad total",
        "undo": "take back the last change",
        "history": "show the service log and earlier parts",
        "backup": "save a board's settings, totals and log",
        "restore": "put a backup, or the record's history, on a board",
    },
    "Plan": {
        "due": "list greasing and replacement by date",
        "forget": "drop an axis from the record",
    },
    "Design": {
        "catalog": "list and show parts",
        "life": "calculate one rated life",
        "size": "check a part against a duty",
        "select": "find the smallest parts for a duty",
        "rating": "calculate ISO 23848-2 ratings from ball geometry",
    },
    "Lab": {
        "log": "record a running test to CSV",
        "replay": "calculate life from a recorded log",
        "weibull": "fit a table of lives",
        "report": "write an HTML report",
    },
}
_SUMMARIES = {name: summary for group in COMMANDS.values() for name, summary in group.items()}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments"):  # a URL may hold a password
            message = re.sub(r"(\w+://)\S+", r"\1...", message)
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _overview() -> str:
    lines = ["usage: splinelife COMMAND [options]", "", "Measured fatigue life of ball splines."]
    for title, group in COMMANDS.items():
        lines += ["", f"{title}:", *(f"  {name:<13}{summary}" for name, summary in group.items())]
    return "\n".join([*lines, "", "'splinelife COMMAND --help' lists a command's options."])


def _dispatch(argv: Sequence[str]) -> int:
    if not argv or argv[0] in ("-h", "--help", "help"):
        print(_overview())
        return 0
    name = argv[0]
    if name == "--version":
        print(f"splinelife {__version__}")
        return 0
    if name not in _SUMMARIES:
        from splinelife.tomlfile import suggestion

        raise InputError(
            f"there is no command '{name}'.{suggestion(name, _SUMMARIES)} See 'splinelife --help'."
        )
    command = importlib.import_module(f"splinelife.cli.{name}")
    parser = _Parser(prog=f"splinelife {name}", description=command.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    code = command.run(parser.parse_args(argv[1:])) or 0
    sys.stdout.flush()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show N·m or α
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except SplinelifeError as error:
        from splinelife.wording.figures import plain

        print(f"error: {plain(str(error))}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
