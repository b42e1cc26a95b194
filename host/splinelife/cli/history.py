"""Show a board's service log and the parts that it counted before."""

import argparse

from splinelife.cli.changes import warn_of_verdict
from splinelife.cli.options import add_board, add_json, open_board
from splinelife.cli.output import console, print_json, table
from splinelife.wording.basis import travel_shares
from splinelife.wording.figures import distance, figure
from splinelife.wording.service_log import Entry, ServiceLog, entry_event, entry_life, entry_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    parser.add_argument(
        "--all",
        action="store_true",
        help="the whole log, from the record; with --name alone it needs no board",
    )
    add_json(parser)


def _totals(entry: Entry) -> list[str]:
    return [distance(entry["distance_km"], 6), entry_life(entry)]


def _from_record(name: str) -> ServiceLog:
    from splinelife.plant.locating import recorded_axis
    from splinelife.plant.record import Record

    record = Record()
    axis = recorded_axis(record, name, None)
    events = [service.entry for service in record.services(axis.id)]
    return {"events": events, "parts": axis.backup().history()["parts"]}


def _from_board(args: argparse.Namespace) -> ServiceLog:
    with open_board(args.port, args.name) as board:
        history = board.history()
        board.catch_up()
        verdict = board.verdict
        warn_of_verdict(board)
        if args.all:
            board.require_verdict()
            numbers = [verdict.earlier.id if verdict.earlier and verdict.behind else None, verdict.axis_id]
            services = [each for number in numbers if number for each in board.record.services(number)]
            history["events"] = [service.entry for service in services]
    return history


def run(args: argparse.Namespace) -> None:
    history = _from_record(args.name) if args.all and args.name and not args.port else _from_board(args)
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
        for part in history["parts"]:
            if shares := travel_shares(part):
                print(f"The travel of the part retired {entry_time(part)}: {shares}.")
