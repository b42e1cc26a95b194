"""Check one part against a duty file or a measured log: life, static safety, shaft strength and stiffness."""

import argparse
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.catalog import Factors
from splinelife.catalog.factors import LOAD_FACTOR_HELP, LOAD_FACTOR_RANGE
from splinelife.cli import design_json, design_view, output
from splinelife.cli.design_options import add_duty_options, adjusted, between
from splinelife.cli.log_options import add_log_options, log_options
from splinelife.cli.options import add_json
from splinelife.errors import InputError
from splinelife.sizing.check import FAIL, INCOMPLETE
from splinelife.wording.figures import plain

if TYPE_CHECKING:
    from splinelife.axis import Axis
    from splinelife.logs import Log
    from splinelife.sizing.assess import Assessment
    from splinelife.sizing.duty import Duty
    from splinelife.sizing.loads import Loads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "duty",
        nargs="?",
        metavar="DUTY",
        help="the duty file; beside --log, it gives the targets and the shaft",
    )
    add("--log", metavar="LOG", help="take the loads from this recorded log")
    add("--axis", metavar="AXIS", help="with --log: the axis file, with the part and its mounting")
    add(
        "--model",
        metavar="M",
        help="check this part; with --log and no --axis, the log holds its nut's loads",
    )
    add("--fw", type=between(*LOAD_FACTOR_RANGE), metavar="X", help="use this load factor f_W")
    add("-o", "--output", metavar="FILE", help="write the calculation sheet, as .html or .pdf")
    add_duty_options(parser)
    add_json(parser)
    add_log_options(parser)


def _planned(args: argparse.Namespace) -> "tuple[Duty, Loads, list[str]]":
    from splinelife.sizing.duty import read_duty
    from splinelife.sizing.loads import PlannedLoads
    from splinelife.sizing.overrides import with_load_factor, with_model

    if args.duty is None:
        raise InputError("give a duty file, or --log with --axis. See 'splinelife size --help'.")
    if args.axis or any(value is not None for key, value in vars(args).items() if key.startswith("log_")):
        raise InputError(
            "--axis and the options for reading a log go with --log. Give --log, or leave them out."
        )
    duty = adjusted(read_duty(args.duty, args.catalog), args)
    warnings: list[str] = []
    if args.model is not None:
        duty, warnings = with_model(duty, args.model)
    if args.fw:
        duty = with_load_factor(duty, args.fw)
    return duty, PlannedLoads(duty), warnings


def _open_with_axis(args: argparse.Namespace) -> "tuple[Log, Axis]":
    from splinelife.logs import open_log
    from splinelife.logs.replay import axis_for_log, sensors_of
    from splinelife.sizing.overrides import load_axis_with

    if args.axis is not None:
        axis = load_axis_with(args.axis, args.model, args.fw)
        return open_log(args.log, log_options(args), sensors=sensors_of(axis)), axis
    if args.model is None:
        raise InputError("--log needs --axis, or --model and --fw for a log that holds the loads at the nut.")
    if args.fw is None:
        raise InputError(f"--log with --model needs the load factor as --fw. {LOAD_FACTOR_HELP}")
    log = open_log(args.log, log_options(args))
    return log, axis_for_log(log, args.model, args.fw)


def _measured(args: argparse.Namespace) -> "tuple[Duty, Loads, list[str]]":
    from splinelife.cli.replay import progress_bar
    from splinelife.sizing.duty import read_duty
    from splinelife.sizing.measured import measure
    from splinelife.sizing.overrides import unused_plan_warnings

    if args.method:
        raise InputError("--method applies to a duty's phases. A log has one mean, the measured one.")
    if args.catalog:
        raise InputError("with --log, name your catalogue as spline.catalog in the axis file.")
    log, axis = _open_with_axis(args)
    plan = None
    if args.duty is not None:
        plan = read_duty(args.duty, factors=Factors(**axis.settings["factors"]))
    with progress_bar(args.log) as observe:
        duty, loads = measure(log, axis, plan, observe)
    warnings = list(loads.warnings)
    if plan:
        warnings += unused_plan_warnings(plan, axis, args.fw)
    return adjusted(duty, args), loads, warnings


def _write_sheet(args: argparse.Namespace, duty: "Duty", loads: "Loads", result: "Assessment") -> None:
    from splinelife.report.pdf import check_output, write_page
    from splinelife.report.sheet import sheet_html

    files = [Path(path).name for path in (args.duty, args.axis, args.log, *duty.catalogs) if path]
    check_output(args.output)
    write_page(args.output, sheet_html(duty, loads, result, files))


def run(args: argparse.Namespace) -> int:
    from splinelife.sizing.assess import assess

    duty, loads, warnings = _planned(args) if args.log is None else _measured(args)
    result = assess(duty, loads, args.method)
    result = replace(result, warnings=list(dict.fromkeys([*duty.warnings, *warnings, *result.warnings])))
    if args.output is not None:
        _write_sheet(args, duty, loads, result)
    if args.json:
        output.print_json(asdict(design_json.duty_json(duty)) | asdict(design_json.assessment_json(result)))
    else:
        design_view.show_assessment(duty, result)
        if args.output is not None:
            print(plain(f"Wrote {args.output}, the calculation sheet."))
    output.warn(*result.warnings)
    failed = result.verdict == FAIL or (args.strict and result.verdict == INCOMPLETE)
    return 6 if failed else 0
