"""Find the smallest part of each maker's series that passes every check for a duty and a target life."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from splinelife.catalog import all_parts
from splinelife.catalog.library import catalog_warnings
from splinelife.cli import design_json, output
from splinelife.cli.design_options import add_duty_options, add_filters, adjusted
from splinelife.cli.options import add_json
from splinelife.errors import InputError
from splinelife.sizing import words
from splinelife.sizing.check import NO_DATA
from splinelife.wording.design import OUR_EXTENSION, distance_or_no_limit
from splinelife.wording.figures import figure, plain

if TYPE_CHECKING:
    from splinelife.sizing.assess import Assessment
    from splinelife.sizing.duty import Duty
    from splinelife.sizing.selection import Selection


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("duty", metavar="DUTY", help="the duty file")
    add_filters(parser)
    add_duty_options(parser)
    add_json(parser)


def _row(result: "Assessment") -> tuple[str, ...]:
    least = result.governing
    part, life = result.part, words.life_text(result.life)
    if part.preload_n and result.life.mean_load_n is not None:
        life += f" ({distance_or_no_limit(result.life.life_without_preload_km)})"
    return part.maker, part.model, life, words.check_name(least) if least else "", words.margin_text(least)


def _show(duty: "Duty", found: "Selection", target: str) -> None:
    console = output.console()
    head = [("Duty", duty.name), ("Factors", words.factors_text(duty)), ("Target", target)]
    if any(each.part.preload_n for each in found.passed + found.unproven):
        head.append(("Preload", f"{OUR_EXTENSION}; the life without it is in brackets"))
    console.print(output.table(head))
    headers = ("Maker", "Model", "Life", "Governs", "Margin")
    if found.passed:
        console.print("\nPass every check:", output.table(map(_row, found.passed), headers, right=(2, 4)))
    else:
        console.print("\nNo part passes every check.")
    if found.unproven:
        rows = [(*_row(each), words.names_with(each, NO_DATA)) for each in found.unproven]
        title = "\nNot proven: these fail no check, but some checks lack data."
        console.print(title, output.table(rows, (*headers, "No data for"), right=(2, 4)))
        first = found.unproven[0]
        note = next(check.note for check in first.checks if check.status == NO_DATA)
        console.print(plain(f"To prove one, name it in the duty file and run 'size'. For example, {note}."))
    if found.rejected:
        rows = [(part.maker, part.model, reason) for part, reason in found.rejected]
        console.print("\nNo size fits:", output.table(rows, ("Maker", "Largest", "Reason")))


def run(args: argparse.Namespace) -> int:
    from splinelife.sizing.assess import target_km
    from splinelife.sizing.duty import read_duty
    from splinelife.sizing.loads import PlannedLoads
    from splinelife.sizing.overrides import other_part_warnings
    from splinelife.sizing.selection import select

    duty = adjusted(read_duty(args.duty, args.catalog), args)
    loads, life_km = PlannedLoads(duty), target_km(duty)
    if life_km is None:
        raise InputError(
            f"{args.duty} sets no target life. Give target.life_km, --target-km or --target-hours."
        )
    method = args.method or "exact"
    found = select(duty, loads, all_parts(duty.catalogs, args.maker, args.series), method)
    warnings = [*duty.warnings, *other_part_warnings(duty), *found.warnings()]
    warnings += [doubt for doubt in catalog_warnings(duty.catalogs) if doubt not in "".join(warnings)]
    if args.json:
        selection = design_json.selection_json(found, life_km, method, warnings)
        output.print_json(asdict(design_json.duty_json(duty)) | asdict(selection))
    else:
        percent = duty.target.reliability_percent
        _show(duty, found, f"{figure(life_km, 'km')} at {percent:g} %, by the {method} mean")
    output.warn(*warnings)
    return 0 if found.passed or (found.unproven and not args.strict) else 6
