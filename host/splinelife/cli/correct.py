"""Enter the travel that a used axis did before it was monitored, or mend a bad total, load or peak. It is logged."""

import argparse
from typing import TYPE_CHECKING

from splinelife.cli.changes import (
    add_change_options,
    confirm_and_back_up,
    confirm_effect,
    report,
    show_effect,
)
from splinelife.cli.options import not_negative, open_board, positive
from splinelife.errors import InputError
from splinelife.wording.figures import figure
from splinelife.wording.status import summary

if TYPE_CHECKING:
    from splinelife.client import Board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument("--add-km", type=not_negative, metavar="KM", help="add this much travel")
    how.add_argument("--set-km", type=not_negative, metavar="KM", help="make this the whole distance")
    how.add_argument(
        "--reprice",
        action="store_true",
        help="charge all travel without a reading, or under no_load, at --mean-load-n",
    )
    how.add_argument("--reprice-km", type=positive, metavar="KM", help="the same, for this much travel")
    how.add_argument("--strike-peak", action="store_true", help="strike out a false peak load")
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


def _check_options(args: argparse.Namespace) -> None:
    reprices = args.reprice or args.reprice_km is not None
    if reprices and args.mean_load_n is None:
        raise InputError("give the load at which that travel is to be charged, with --mean-load-n.")
    if args.strike_peak and args.mean_load_n is not None:
        raise InputError("--strike-peak takes no --mean-load-n.")
    if (reprices or args.strike_peak) and args.since_lube_km is not None:
        raise InputError("--since-lube-km goes with --add-km or --set-km only.")


def _enter_travel(board: "Board", args: argparse.Namespace) -> None:
    from splinelife.client import effects

    add = args.set_km is None
    distance_km = args.add_km if add else args.set_km
    load = "the mean load so far" if args.mean_load_n is None else figure(args.mean_load_n, "N")
    travel = f"{figure(distance_km, 'km', 6)} at {load}"
    now = board.backup()
    effect = effects.of_correct(now, distance_km, args.mean_load_n, add=add)
    if add:
        confirm_effect(effect, f"Add {travel}?", yes=args.yes, quiet=args.json)
        backup = board.backup().save_aside("before-correct")
    else:
        show_effect(effect, quiet=args.json)
        status = board.status()
        question = f"Replace the totals of {summary(status['name'], status)} with {travel}?"
        backup = confirm_and_back_up(board, args, question, "before-correct")
    board.correct(
        distance_km, add=add, mean_load_n=args.mean_load_n, since_lube_km=args.since_lube_km, note=args.note
    )
    done = f"Added {travel}." if add else f"Set the totals to {travel}."
    report(board, args, done, backup, before=effect.before)


def _reprice(board: "Board", args: argparse.Namespace) -> None:
    from splinelife.client import effects

    board.require_new_firmware("re-price travel")
    effect = effects.of_reprice(board.backup(), args.mean_load_n, args.reprice_km)
    stretch = "the travel without a true reading" if args.reprice else figure(args.reprice_km, "km", 6)
    travel = f"{stretch} at {figure(args.mean_load_n, 'N')}"
    confirm_effect(effect, f"Charge {travel}?", yes=args.yes, quiet=args.json)
    backup = board.backup().save_aside("before-correct")
    board.reprice(args.mean_load_n, distance_km=args.reprice_km, note=args.note)
    report(board, args, f"Charged {travel}.", backup, before=effect.before)


def _strike_peak(board: "Board", args: argparse.Namespace) -> None:
    from splinelife.client import effects

    board.require_new_firmware("strike out a peak")
    effect = effects.of_strike_peak(board.backup())
    show_effect(effect, quiet=args.json)
    peak = figure(effect.before["peak_load_n"], "N")
    backup = confirm_and_back_up(board, args, f"Strike out the peak of {peak}?", "before-correct")
    board.strike_peak(args.note)
    report(board, args, f"Struck out the peak of {peak}.", backup, before=effect.before)


def run(args: argparse.Namespace) -> None:
    _check_options(args)
    with open_board(args.port, args.name) as board:
        if args.strike_peak:
            _strike_peak(board, args)
        elif args.reprice or args.reprice_km is not None:
            _reprice(board, args)
        else:
            _enter_travel(board, args)
