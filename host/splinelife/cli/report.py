"""Write one HTML or PDF file on a board, a backup, a totals log, a load log or a table of lives."""

import argparse
import re
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.cli.log_options import add_log_options, log_options
from splinelife.cli.options import add_board, add_json, open_board, positive
from splinelife.cli.output import print_json, warn
from splinelife.errors import InputError
from splinelife.logs.options import LogOptions
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.report.page import Report

_KINDS = {
    "board": "a board",
    "backup": "a backup",
    "totals_log": "a totals log",
    "load_log": "a load log",
    "life_table": "a table of lives",
}
_TABLE = ("log_decimal", "log_sheet")
_LIVES = ("slope", "at_load", "c", "life", "status", "count", "failed", "life_unit")
_OPTIONS = {
    "board": ("port", "name"),
    "backup": (),
    "totals_log": _TABLE,
    "load_log": ("axis", "model", "fw", *(f"log_{field.name}" for field in fields(LogOptions))),
    "life_table": (*_LIVES, *_TABLE, "model", "log_load", "log_load_unit"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="what to report on; without it, the board")
    add_board(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="the report, .html or .pdf (default: NAME-report.html here)"
    )
    parser.add_argument("--title", metavar="TEXT", help="the heading, in place of the name")
    add_json(parser)
    add = parser.add_argument_group("a load log").add_argument
    add("--axis", metavar="AXIS", help="the axis file, with the part and its mounting")
    add("--model", metavar="M", help="a catalogue part; for a table of lives, the part that was tested")
    add("--fw", type=positive, metavar="X", help="the load factor f_W; needed with --model")
    add_log_options(parser)
    add = parser.add_argument_group(
        "a table of lives", "As for 'splinelife weibull'; --load and --load-unit too."
    ).add_argument
    add("--slope", type=positive, metavar="X", help="take the shape as known")
    add("--at-load", type=positive, metavar="N", help="the load to bring the lives to")
    add("--c", type=positive, metavar="N", help="the rating to compare with")
    for role in ("life", "status", "count"):
        add(f"--{role}", metavar="COL", help=f"the {role} column")
    add("--failed", metavar="VALUE", help="the status that means a failure")
    add("--life-unit", metavar="UNIT", help="such as km, m, h, cycles")


def _kind(args: argparse.Namespace) -> str:
    """What the file is. Where a log and a table of lives look alike, the options decide."""
    from splinelife.lab.storage import record_path
    from splinelife.report.sources import kind_of

    kind = "board" if args.file is None else kind_of(Path(args.file), log_options(args))
    if kind == "load_log" and args.life and not (args.axis or args.fw):
        kind = "life_table"
    elif kind == "life_table" and (args.axis or args.fw):
        kind = "load_log"
    if kind == "load_log" and not (args.axis or args.model or record_path(Path(args.file)).exists()):
        raise InputError(
            f"{args.file} looks like a load log, which needs --axis, or --model and --fw. "
            "If it is a table of lives, name their column with --life."
        )
    for name in sorted({name for names in _OPTIONS.values() for name in names} - set(_OPTIONS[kind])):
        if getattr(args, name) is not None:
            flag = "speed-column" if name == "log_speed" else name.removeprefix("log_").replace("_", "-")
            what = f"{args.file} is {_KINDS[kind]}" if args.file else "without FILE the report is on a board"
            raise InputError(f"{what}, to which --{flag} does not apply. Leave it out.")
    return kind


def _load_log(args: argparse.Namespace) -> "Report":
    from splinelife.cli.replay import open_with_axis, progress_bar
    from splinelife.report.load_log import load_log_report

    if args.axis and args.model:
        raise InputError("give --axis or --model, not both.")
    log, axis = open_with_axis(argparse.Namespace(log=args.file, **vars(args)))
    with progress_bar(args.file) as progress:
        return load_log_report(args.file, log, axis, progress)


def _life_table(args: argparse.Namespace) -> "Report":
    from splinelife.report.campaign import campaign_report
    from splinelife.weibull import LifeOptions, analyse, read_lives

    stated = {name: getattr(args, name) for name in ("life", "status", "count", "failed", "life_unit")}
    stated |= {name: getattr(args, f"log_{name}") for name in ("load", "load_unit", "decimal", "sheet")}
    lives = read_lives(args.file, LifeOptions(**stated))
    return campaign_report(
        analyse(lives, slope=args.slope, load_n=args.at_load, model=args.model, c_n=args.c)
    )


def _build(kind: str, args: argparse.Namespace) -> "Report":
    from splinelife.report.board import backup_report, board_report
    from splinelife.report.totals_log import totals_log_report

    if kind == "board":
        with open_board(args.port, args.name) as board:
            return board_report(board)
    if kind == "backup":
        return backup_report(args.file)
    if kind == "totals_log":
        return totals_log_report(Path(args.file), log_options(args))
    return _load_log(args) if kind == "load_log" else _life_table(args)


def run(args: argparse.Namespace) -> None:
    from splinelife.report.pdf import check_output, find_browser, is_pdf, write_page
    from splinelife.report.sources import logged_file

    if args.output and is_pdf(args.output):
        find_browser()  # before the work, which for a long log takes a while
    args.file = args.file and str(logged_file(Path(args.file)))
    report = _build(_kind(args), args)
    stem = Path(args.file).stem if args.file else re.sub(r"[^\w-]+", "_", report.title)
    output = args.output or f"{stem}-report.html"
    report.title = args.title or report.title
    check_output(output)
    write_page(output, report.html())
    verdict = report.verdict
    if args.json:
        result = {"file": output, "kind": report.kind, "level": verdict.level, "verdict": verdict.headline}
        print_json(result | {"warnings": report.warnings})
    else:
        print(
            plain(f"{verdict.headline}. {verdict.text}\nWrote {output}, a report on {_KINDS[report.kind]}.")
        )
    warn(*report.warnings)
