"""Show a board's service log and the parts that it counted before."""

import argparse
from typing import Any

from splinelife.cli.options import add_json, add_port
from splinelife.cli.output import console, figure, print_json, table
from splinelife.cli.status_view import percent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)
    add_json(parser)


def _when(entry: dict[str, Any]) -> str:
    time_utc: str | None = entry["time_utc"]
    return time_utc[:16].replace("T", " ") if time_utc else f"at {figure(entry['powered_h'], 'h')} powered"


def _what(entry: dict[str, Any]) -> str:
    if "new_distance_km" in entry:
        return f"{entry['event']} to {figure(entry['new_distance_km'], 'km', 6)}"
    return f"{entry['event']} {', '.join(entry.get('alarms', []))}".strip()


def _totals(entry: dict[str, Any]) -> list[str]:
    return [figure(entry["distance_km"], "km", 6), percent(entry["life_used"])]


def run(args: argparse.Namespace) -> None:
    from splinelife.client import connect

    with connect(args.port) as board:
        history = board.history()
    if args.json:
        print_json(history)
        return
    events = [[_when(entry), _what(entry), *_totals(entry), entry["note"]] for entry in history["events"]]
    headers = ("Time (UTC)", "Event", "Distance", "Life used", "Note")
    console().print(table(events, headers, right=(2, 3)) if events else "The service log is empty.")
    if history["parts"]:
        parts = [
            [_when(part), part["model"], *_totals(part), figure(part["mean_load_n"], "N"), part["note"]]
            for part in history["parts"]
        ]
        print()
        console().print(
            table(parts, ("Retired (UTC)", "Part", "Distance", "Life used", "Mean load", "Note"), (2, 3, 4))
        )
