"""Drop an axis that is out of service from the record. Its latest state is kept as a backup. It needs no board."""

import argparse

from splinelife.cli.changes import confirm
from splinelife.cli.options import add_json
from splinelife.cli.output import print_json
from splinelife.wording.figures import plain
from splinelife.wording.status import summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", required=True, metavar="AXIS", help="the axis to drop")
    parser.add_argument("--port", help="where it was last seen, if several axes have this name")
    parser.add_argument("--yes", action="store_true", help="do not ask")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from splinelife.plant.locating import recorded_axis
    from splinelife.plant.record import Record

    record = Record()
    axis = recorded_axis(record, args.name, args.port)
    confirm(
        args,
        f"Drop {summary(axis.name, axis.status)} from the record, with its readings and its service log?",
    )
    kept = record.forget(axis)
    if args.json:
        print_json({"name": axis.name, "backup": str(kept)})
    else:
        print(plain(f"Dropped '{axis.name}'. Its latest state is saved in {kept}."))
