"""Enter the travel that a used axis did before it was monitored, or replace a bad total. It is logged."""

import argparse

from splinelife.cli.changes import add_change_options, confirm_and_back_up, report
from splinelife.cli.options import not_negative, open_board
from splinelife.wording.figures import figure
from splinelife.wording.status import summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument("--add-km", type=not_negative, metavar="KM", help="add this much travel")
    how.add_argument("--set-km", type=not_negative, metavar="KM", help="make this the whole distance")
    parser.add_argument(
        "--mean-load-n",
        type=not_negative,
        metavar="N",
        help="the equivalent load of that travel (default: the mean so far)",
    )
    parser.add_argument(
        "--since-lube-km",
        type=not_negative,
        metavar="KM",
        help="travel since the last relubrication (default: unchanged)",
    )
    add_change_options(parser, asks=True)


def run(args: argparse.Namespace) -> None:
    add = args.set_km is None
    distance_km = args.add_km if add else args.set_km
    travel = f"{figure(distance_km, 'km', 6)} at " + (
        "the mean load so far" if args.mean_load_n is None else figure(args.mean_load_n, "N")
    )
    with open_board(args.port, args.name) as board:
        if add:
            backup = board.backup().save_aside("before-correct")
        else:
            status = board.status()
            question = f"Replace the totals of {summary(status['name'], status)} with {travel}?"
            backup = confirm_and_back_up(board, args, question, "before-correct")
        board.correct(
            distance_km,
            add=add,
            mean_load_n=args.mean_load_n,
            since_lube_km=args.since_lube_km,
            note=args.note,
        )
        report(board, args, f"Added {travel}." if add else f"Set the totals to {travel}.", backup)
