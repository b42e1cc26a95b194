"""Calculate life from a recorded log: CSV in any dialect, a scope's export, a workbook, TDMS, MDF and more."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from splinelife.cli.log_options import add_log_options, log_options
from splinelife.cli.options import add_json, positive
from splinelife.cli.output import console, print_json, table, warn
from splinelife.errors import InputError

if TYPE_CHECKING:
    from splinelife.axis import Axis
    from splinelife.logs import Chunk, Log
    from splinelife.logs.replay import Counter, Observer, Replay

LONG_FILE_BYTES = 1 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="the recorded log")
    part = parser.add_mutually_exclusive_group()
    part.add_argument("--axis", metavar="AXIS", help="the axis file, with the part and its mounting")
    part.add_argument("--model", metavar="M", help="a catalogue part; the log holds the loads at its nut")
    parser.add_argument("--fw", type=positive, metavar="X", help="the load factor f_W; needed with --model")
    parser.add_argument("--firmware", action="store_true", help="count with the firmware's integer kernel")
    parser.add_argument(
        "-o", "--plot", metavar="FILE", help="draw the log as it was understood, to an .svg or .html file"
    )
    add_json(parser)
    add_log_options(parser)


@contextmanager
def progress_bar(path: str) -> "Iterator[Observer | None]":
    """An observer that shows how far a long file is read, if a person is watching."""
    if not sys.stderr.isatty() or os.path.getsize(path) < LONG_FILE_BYTES:
        yield None
        return
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True) as progress:
        task = progress.add_task("Reading", total=1)
        yield lambda chunk, counter: progress.update(task, completed=chunk.fraction)


def open_with_axis(args: argparse.Namespace) -> "tuple[Log, Axis]":
    from splinelife.axis import load_axis
    from splinelife.logs import open_log
    from splinelife.logs.replay import axis_for_log, sensors_of

    if args.model is None and args.fw is not None:
        raise InputError("--fw goes with --model. With --axis, set factors.load in the axis file.")
    if args.axis is not None:
        axis = load_axis(args.axis)
        return open_log(args.log, log_options(args), sensors=sensors_of(axis)), axis
    if args.model is None:
        from splinelife.lab.recorded import open_capture

        if capture := open_capture(args.log, log_options(args)):
            return capture
        raise InputError(
            "one of the arguments --axis --model is required, unless the log is a raw capture with its "
            ".json file beside it. See 'splinelife replay --help'."
        )
    if args.fw is None:
        raise InputError(
            "--model needs the load factor. Give --fw: 1 to 1.5 for smooth running, more with shock."
        )
    log = open_log(args.log, log_options(args))
    return log, axis_for_log(log, args.model, args.fw)


def _show(log: "Log", axis: "Axis", result: "Replay") -> None:
    from splinelife.cli.status_view import status_table

    rows = [("Part", f"{axis.part.model}, f_W {axis.settings['factors']['load']:g}")]
    rows += log.summary()
    rows.append(("Rows", f"{result.rows:,} read, {result.skipped_rows:,} skipped"))
    console().print(table(rows), "", status_table(result.status, upkeep=False))


def _replay(args: argparse.Namespace, log: "Log", axis: "Axis", progress: "Observer | None") -> "Replay":
    from splinelife.replaying import replay_open_log

    if args.plot is None:
        return replay_open_log(log, axis, firmware=args.firmware, observe=progress)
    from splinelife.report.trace_plot import TracePlot, check_plot_name

    check_plot_name(args.plot)
    plot = TracePlot(log)

    def observe(chunk: "Chunk", counter: "Counter") -> None:
        plot.add(chunk)
        if progress:
            progress(chunk, counter)

    result = replay_open_log(log, axis, firmware=args.firmware, observe=observe)
    plot.write(args.plot, result.gaps)
    return result


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The libraries load a great many objects that all stay, and the collector would search them again and again."""
    atexit.register(gc.freeze)  # or it would do so once more on the way out
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def run(args: argparse.Namespace) -> None:
    with _seldom_collecting():
        log, axis = open_with_axis(args)
        with progress_bar(args.log) as progress:
            result = _replay(args, log, axis, progress)
    if args.json:
        print_json(result.as_json())
    else:
        _show(log, axis, result)
    warn(*result.warnings)
