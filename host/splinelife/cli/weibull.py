"""Fit a Weibull distribution to a table of lives, and give B10 with its bounds."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from splinelife.cli.log_options import add_table_options
from splinelife.cli.options import add_json, positive
from splinelife.cli.output import console, print_json, table, warn
from splinelife.wording.figures import figure

if TYPE_CHECKING:
    from splinelife.weibull import Analysis


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a campaign's life table, or any table of lives")
    parser.add_argument(
        "--slope", type=positive, metavar="X", help="take the shape as known; balls have 1.11"
    )
    parser.add_argument(
        "--at-load",
        type=positive,
        metavar="N",
        help="the load to bring the lives to (default: the highest); without a load column, the test's load",
    )
    parser.add_argument(
        "--model", metavar="M", help="the part that was tested; picks its rows in a mixed table"
    )
    parser.add_argument(
        "--c", type=positive, metavar="N", help="the rating to compare with, on the 50 km basis"
    )
    add_json(parser)
    group = parser.add_argument_group(
        "reading the table", "Columns are found from the header. COL is a name, a number from 1, or 'none'."
    )
    for role in ("life", "status", "count", "load"):
        group.add_argument(f"--{role}", metavar="COL", help=f"the {role} column")
    group.add_argument("--failed", metavar="VALUE", help="the status that means a failure")
    group.add_argument("--life-unit", metavar="UNIT", help="such as km, m, h, cycles")
    group.add_argument("--load-unit", metavar="UNIT", help="such as N, kN, kgf, lbf")
    add_table_options(group)


def _estimate(
    best: float | None, lower: float | None, upper: float | None, unit: str, digits: int = 4
) -> str:
    if upper is None:
        bounds = f"at least {figure(lower, unit, digits)}"
    else:
        bounds = f"{figure(lower or 0, '', digits)} to {figure(upper, unit, digits)}"
    return f"{figure(best, unit, digits)} (95 %: {bounds})" if best else f"{bounds} (95 %)"


def _rows(fit: "Analysis") -> list[tuple[str, str]]:
    from splinelife.weibull.doubts import exponent_text

    unit = fit.unit or ""
    fitted = fit.method == "maximum_likelihood"
    rows = [
        ("Columns", ", ".join(f"{role} {column.label}" for role, column in fit.table.columns.items())),
        ("Specimens", f"{fit.failures:,} failed, {fit.suspensions:,} suspended"),
    ]
    if fit.load_n:
        rows.append(("Lives at", figure(fit.load_n, "N")))
    if fit.cube_law:
        rows.append(("Load exponent", f"{exponent_text(fit.cube_law)}; 3 is used"))
    rows += [
        ("Method", "maximum likelihood, two-sided bounds" if fitted else "fixed slope, one-sided bound"),
        ("Shape", figure(fit.shape)),
        ("Scale", figure(fit.scale, unit)),
        ("B10", _estimate(fit.b10, fit.b10_lower, fit.b10_upper, unit)),
    ]
    if fitted:
        fixed = fit.fixed_slope
        rows.append(("B10 at slope 10/9", _estimate(fixed.b10, fixed.b10_lower, None, unit)))
    if rating := fit.rating:
        rows.append(("Rating C shown", _estimate(rating.c_n, rating.c_lower_n, rating.c_upper_n, "N")))
        if rating.catalog_c_n:
            rows.append(
                ("Catalogue C", figure(rating.catalog_c_n, "N") + (f" ({fit.model})" if fit.model else ""))
            )
            rows.append(
                ("Shown / catalogue", _estimate(rating.ratio, rating.ratio_lower, rating.ratio_upper, "", 3))
            )
    return rows


def run(args: argparse.Namespace) -> None:
    from splinelife.weibull import LifeOptions, analyse, read_lives

    options = LifeOptions(
        life=args.life,
        status=args.status,
        count=args.count,
        load=args.load,
        failed=args.failed,
        life_unit=args.life_unit,
        load_unit=args.load_unit,
        decimal=args.log_decimal,
        sheet=args.log_sheet,
    )
    lives = read_lives(args.file, options)
    fit = analyse(lives, slope=args.slope, load_n=args.at_load, model=args.model, c_n=args.c)
    if args.json:
        print_json(asdict(fit.summary()))
    else:
        console().print(table(_rows(fit)))
    warn(*fit.warnings)
