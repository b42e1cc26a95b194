"""Save a board's settings, totals, service log and earlier parts to a file."""

import argparse
from dataclasses import replace
from pathlib import Path

from splinelife.cli.changes import add_note, warn_of_verdict
from splinelife.cli.options import add_board, add_json, open_board
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError
from splinelife.wording.advice import TOO_LOW
from splinelife.wording.figures import plain
from splinelife.wording.status import summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="where to write; an earlier backup is replaced"
    )
    add_board(parser)
    add_note(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.client.backup import Backup

    try:
        earlier = Backup.load(args.file) if args.file.is_file() and args.file.stat().st_size else None
    except InputError:
        raise InputError(
            f"{args.file} exists and is no backup that can be read, so it is kept. Give another name."
        ) from None
    with open_board(args.port, args.name) as board:
        backup = replace(board.backup(), note=args.note)
        warn_of_verdict(board)
    if earlier and not backup.goes_on_from(earlier):
        kept = earlier.save_aside("overwritten")
        warn(f"{args.file} held totals that the board does not go on from, so it is kept as {kept}.")
    if set(TOO_LOW) & set(backup.alarms):
        warn(
            "this board does not have its whole history, so the backup does not either. See 'splinelife status'."
        )
    backup.save(args.file)
    status = backup.status()
    if args.json:
        totals = {"distance_km": status["distance_km"], "life_used": status["life_used"]}
        print_json({"file": str(args.file), "name": backup.name, **totals})
    else:
        print(plain(f"Saved {summary(backup.name, status)} to {args.file}."))
