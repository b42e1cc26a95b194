"""Check one part against a duty file or a measured log: life, static safety, shaft strength and stiffness."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from splinelife.catalog import Factors, find_part
from splinelife.catalog.factors import LOAD_FACTOR_HELP, LOAD_FACTOR_RANGE
from splinelife.catalog.spline import OWN_KEYS
from splinelife.cli import design_view, output
from splinelife.cli.design_options import add_duty_options, adjusted, between, other_part_warnings
from splinelife.cli.log_options import add_log_options, log_options
from splinelife.cli.options import add_json
from splinelife.errors import InputError
from splinelife.sizing.check import FAIL, INCOMPLETE
from splinelife.tomlfile import read_toml

if TYPE_CHECKING:
    from splinelife.axis import Axis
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
    add_duty_options(parser)
    add_json(parser)
    add_log_options(parser)


def _planned(args: argparse.Namespace) -> "tuple[Duty, Loads, list[str]]":
    from splinelife.sizing.duty import read_duty
    from splinelife.sizing.loads import PlannedLoads

    if args.duty is None:
        raise InputError("give a duty file, or --log with --axis. See 'splinelife size --help'.")
    if args.axis or any(value is not None for key, value in vars(args).items() if key.startswith("log_")):
        raise InputError(
            "--axis and the options for reading a log go with --log. Give --log, or leave them out."
        )
    duty, warnings = adjusted(read_duty(args.duty, args.catalog), args), []
    if args.model is not None:
        part = find_part(args.model, duty.catalogs)
        if duty.part is None:
            duty = replace(duty.with_part(part), shaft=duty.shaft)
        elif duty.part.model != part.model:
            duty, warnings = duty.with_part(part), other_part_warnings(duty)
    if args.fw:
        duty = replace(duty, factors=replace(duty.factors, load=args.fw))
    return duty, PlannedLoads(duty), warnings


def _axis(args: argparse.Namespace) -> "Axis":
    """The axis file, with --model and --fw in place of its own."""
    from splinelife.axis import read_axis

    file, path = read_toml(args.axis), Path(args.axis)
    axis = read_axis(file, path)
    if args.fw:
        file.values["factors"]["load"] = args.fw
    spline = file.values["spline"]
    catalogs = [path.parent / spline["catalog"]] if "catalog" in spline else []
    if args.model is not None and find_part(args.model, catalogs).model != axis.part.model:
        own = (*OWN_KEYS, "rating_basis_km")
        file.values["spline"] = {key: spline[key] for key in spline if key not in own} | {"model": args.model}
    return read_axis(file, path)


def _measured(args: argparse.Namespace) -> "tuple[Duty, Loads, list[str]]":
    from splinelife.cli.replay import progress_bar
    from splinelife.logs import open_log
    from splinelife.logs.replay import axis_for_log, sensors_of
    from splinelife.sizing.duty import read_duty
    from splinelife.sizing.measured import measure

    if args.method:
        raise InputError("--method applies to a duty's phases. A log has one mean, the measured one.")
    if args.catalog:
        raise InputError("with --log, name your catalogue as spline.catalog in the axis file.")
    if args.axis is not None:
        axis = _axis(args)
        log = open_log(args.log, log_options(args), sensors=sensors_of(axis))
    elif args.model is None:
        raise InputError("--log needs --axis, or --model and --fw for a log that holds the loads at the nut.")
    elif args.fw is None:
        raise InputError(f"--log with --model needs the load factor as --fw. {LOAD_FACTOR_HELP}")
    else:
        log = open_log(args.log, log_options(args))
        axis = axis_for_log(log, args.model, args.fw)
    factors = Factors(**axis.settings["factors"])
    plan = None if args.duty is None else read_duty(args.duty, factors=factors)
    with progress_bar(args.log) as observe:
        duty, loads = measure(log, axis, plan, observe)
    warnings = list(loads.warnings)
    if plan and replace(plan.factors, load=args.fw or plan.factors.load) != factors:
        warnings.append(f"the duty's factors ({plan.factors}) are not used. With --log, the axis gives them.")
    if plan and plan.part and plan.part.model != axis.part.model:
        warnings += other_part_warnings(plan)
    return adjusted(duty, args), loads, warnings


def run(args: argparse.Namespace) -> int:
    from splinelife.sizing.assess import assess

    duty, loads, warnings = _planned(args) if args.log is None else _measured(args)
    result = assess(duty, loads, args.method)
    result = replace(result, warnings=list(dict.fromkeys(warnings + result.warnings)))
    if args.json:
        output.print_json(design_view.duty_json(duty) | design_view.assessment_json(result))
    else:
        design_view.show_assessment(duty, result)
    output.warn(*result.warnings)
    return 6 if result.verdict == FAIL or (args.strict and result.verdict == INCOMPLETE) else 0
