"""Show a board's service log and the parts that it counted before."""

import argparse

from splinelife.cli.options import add_board, add_json, open_board
from splinelife.cli.output import console, print_json, table
from splinelife.wording.figures import figure, percent
from splinelife.wording.service_log import Entry, entry_event, entry_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    add_json(parser)


def _totals(entry: Entry) -> list[str]:
    return [figure(entry["distance_km"], "km", 6), percent(entry["life_used"])]


def run(args: argparse.Namespace) -> None:
    with open_board(args.port, args.name) as board:
        history = board.history()
    if args.json:
        print_json(history)
        return
    events = [
        [entry_time(entry), entry_event(entry), *_totals(entry), entry["note"]] for entry in history["events"]
    ]
    headers = ("Time (UTC)", "Event", "Distance", "Life used", "Note")
    console().print(table(events, headers, right=(2, 3)) if events else "The service log is empty.")
    if history["parts"]:
        parts = [
            [entry_time(part), part["model"], *_totals(part), figure(part["mean_load_n"], "N"), part["note"]]
            for part in history["parts"]
        ]
        print()
        console().print(
            table(parts, ("Retired (UTC)", "Part", "Distance", "Life used", "Mean load", "Note"), (2, 3, 4))
        )
