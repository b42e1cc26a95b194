"""Calculate the life under a constant load, torque and moment, or the rating that a target life needs."""

import argparse
from dataclasses import asdict

from splinecore.life import contact_factor
from splinelife.catalog import Factors, Part, find_part
from splinelife.catalog.factors import DERATING_RANGE, LOAD_FACTOR_HELP, LOAD_FACTOR_RANGE, MAX_NUTS
from splinelife.catalog.preload import with_checked_preload
from splinelife.catalog.spline import with_bands, with_own_values
from splinelife.cli import output
from splinelife.cli.design_options import add_catalog, add_target, between
from splinelife.cli.options import add_json, finite
from splinelife.errors import InputError
from splinelife.sizing import life
from splinelife.sizing.constant import UNRATED_PART, ConstantLife, ConstantLoads, constant_life
from splinelife.tomlfile import Table
from splinelife.wording.design import counted_preload, distance_or_no_limit
from splinelife.wording.figures import figure

# The [spline] keys of an axis file, as options.
_PART_OPTIONS = {
    "c_n": ("--c", "N", "dynamic load rating C"),
    "c0_n": ("--c0", "N", "static load rating C0"),
    "ct_nm": ("--ct", "NM", "dynamic torque rating C_T"),
    "c0t_nm": ("--c0t", "NM", "static torque rating C0T"),
    "rating_basis_km": (
        "--basis-km",
        "KM",
        "the distance that --c and --ct are rated for: 50 (the default) or 100",
    ),
    "moment_factor_per_mm": ("--k", "PER_MM", "moment factor K of the nuts as mounted"),
    "rows": ("--rows", "I", "loaded rows of balls"),
    "ball_circle_mm": ("--ball-circle-mm", "MM", "ball circle diameter dp"),
    "contact_angle_deg": ("--contact-angle-deg", "DEG", "contact angle α"),
    "nut_length_mm": ("--nut-length-mm", "MM", "nut length, for the short-stroke warning"),
    "preload_n": ("--preload-n", "N", "the nut's preload"),
}
_NAME_OPTIONS = {"load_factor_bands": "--bands", "preload": "--preload"}


class _Options(Table):
    """Options read as a [spline] table, so that both are held to the same rules."""

    def path(self, key: str) -> str:
        return _PART_OPTIONS[key][0] if key in _PART_OPTIONS else _NAME_OPTIONS[key]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    part = parser.add_argument_group(
        "part", "A model, your own ratings, or a model with some values replaced."
    )
    part.add_argument("--model", help="a catalogue model, such as SLF25")
    for key, (flag, metavar, text) in _PART_OPTIONS.items():
        part.add_argument(flag, dest=key, type=finite, metavar=metavar, help=text)
    part.add_argument("--preload", metavar="GRADE", help="or a grade that the maker states as a share of C")
    part.add_argument(
        "--nuts", type=int, choices=range(1, MAX_NUTS + 1), default=1, help="closely linked nuts"
    )
    loads = parser.add_argument_group("loads", "Magnitudes. The load and the torque are those on one nut.")
    for flag, metavar, text in (
        ("load", "N", "radial load"),
        ("torque", "NM", "torque"),
        ("moment", "NM", "moment"),
    ):
        loads.add_argument(f"--{flag}", type=between(0, 1e9), metavar=metavar, help=text)
    factors = parser.add_argument_group("factors", LOAD_FACTOR_HELP)
    factors.add_argument("--fw", type=between(*LOAD_FACTOR_RANGE), metavar="X", help="load factor; required")
    for flag, text in (
        ("--fc", "contact factor; follows --nuts if left out"),
        ("--fh", "hardness factor; 1 from 58 HRC"),
        ("--ft", "temperature factor; 1 up to 100 °C"),
    ):
        factors.add_argument(flag, type=between(*DERATING_RANGE), metavar="X", help=text)
    factors.add_argument(
        "--bands", dest="load_factor_bands", metavar="MAKER", help="whose f_W bands to check"
    )
    running = parser.add_argument_group(
        "operation", "For hours, give the stroke and the cycles, or the speed."
    )
    running.add_argument("--stroke-mm", type=between(1e-3, 1e5), metavar="MM", help="stroke length")
    pace = running.add_mutually_exclusive_group()
    pace.add_argument("--cycles-per-min", type=between(1e-6, 1e5), metavar="N", help="strokes out and back")
    pace.add_argument("--speed-m-s", type=between(1e-9, 100), metavar="V", help="mean speed")
    running.add_argument(
        "--temperature-c", type=between(-273, 500), metavar="C", help="temperature at the nut"
    )
    running.add_argument("--hardness-hrc", type=between(10, 75), metavar="HRC", help="raceway hardness")
    add_target(parser)
    add_catalog(parser)
    add_json(parser)


def _part(args: argparse.Namespace) -> Part:
    given = {key: getattr(args, key) for key in (*_PART_OPTIONS, *_NAME_OPTIONS)}
    table = _Options({key: value for key, value in given.items() if value is not None}, "life")
    if args.model is not None:
        part = find_part(args.model, args.catalog)
    elif "c_n" in table or args.target_km or args.target_hours:
        part = UNRATED_PART
    else:
        raise InputError("give --model or --c, or a target life to find the rating that it needs.")
    if "ct_nm" in table and "c_n" not in table and args.model is None:
        raise InputError("--ct needs --c or --model beside it.")
    return with_bands(with_checked_preload(with_own_values(part, table), table), table, args.catalog)


def _factors(args: argparse.Namespace) -> Factors:
    if args.fw is None:
        raise InputError(f"give the load factor as --fw. {LOAD_FACTOR_HELP}")
    life.require_temperature_factor(args.temperature_c, args.ft is not None, "--ft")
    life.require_hardness_factor(args.hardness_hrc, args.fh is not None, "--fh")
    return Factors(args.fw, args.ft or 1.0, args.fc or contact_factor(args.nuts), args.fh or 1.0)


def _motion(args: argparse.Namespace) -> life.Motion:
    speed_m_s = args.speed_m_s
    if args.cycles_per_min:
        if not args.stroke_mm:
            raise InputError("--cycles-per-min needs --stroke-mm.")
        speed_m_s = life.mean_speed_m_s(2 * args.stroke_mm, args.cycles_per_min)
    if args.target_hours and not speed_m_s:
        raise InputError("--target-hours needs a pace: --stroke-mm with --cycles-per-min, or --speed-m-s.")
    return life.Motion(args.stroke_mm, speed_m_s, temperature_c=args.temperature_c)


def _loads(args: argparse.Namespace) -> ConstantLoads:
    if args.load is None and args.torque is None and args.moment is None:
        raise InputError("give at least one of --load, --torque and --moment.")
    return ConstantLoads(args.load or 0.0, args.torque or 0.0, args.moment or 0.0, args.nuts)


def _part_text(result: ConstantLife) -> str:
    ratings = [f"C {figure(result.c_n, 'N')}"]
    if result.ct_nm:
        ratings.append(f"C_T {figure(result.ct_nm, 'N·m')}")
    return f"{result.model}: {', '.join(ratings)} (50 km basis)"


def _life_text(result: ConstantLife) -> str:
    text = "no fatigue limit" if result.no_fatigue_limit else figure(result.life_km, "km")
    if result.life_h:
        text += f", {figure(result.life_h, 'h')}"
    return text


def _target_text(result: ConstantLife) -> str:
    text = f"{figure(result.target_km, 'km')} at {result.reliability_percent:g} %"
    if result.meets_target is not None:
        text += ", met" if result.meets_target else ", NOT met"
    return text


def _needed_text(at_50_km: float, at_100_km: float | None, unit: str) -> str:
    return f"{figure(at_50_km, unit)} (50 km basis), {figure(at_100_km, unit)} (100 km basis)"


def _rows(result: ConstantLife) -> list[tuple[str, str]]:
    rows = []
    if result.model:
        rows.append(("Part", _part_text(result)))
    rows.append(("Factors", str(result.factors)))
    if result.preload_n:
        rows.append(("Preload", counted_preload(result.preload_n)))
    if result.mean_load_n is not None:
        rows.append(("Equivalent load", figure(result.mean_load_n, "N", 5)))
    if result.model:
        rows.append((f"Life at {result.reliability_percent:g} %", _life_text(result)))
    if result.model and result.preload_n:
        rows.append(("  without the preload", distance_or_no_limit(result.life_without_preload_km)))
    if result.torque_formula_life_km:
        rows.append(("  by the torque formula", figure(result.torque_formula_life_km, "km")))
    if result.equivalent_load_life_km:
        rows.append(("  by the equivalent load", figure(result.equivalent_load_life_km, "km")))
    if result.static_safety:
        rows.append(("Static safety", figure(result.static_safety)))
    if result.target_km:
        rows.append(("Target", _target_text(result)))
    if result.needed_c_n is not None:
        rows.append(("C needed", _needed_text(result.needed_c_n, result.needed_c_100km_n, "N")))
    if result.needed_ct_nm is not None:
        rows.append(("C_T needed", _needed_text(result.needed_ct_nm, result.needed_ct_100km_nm, "N·m")))
    return rows


def run(args: argparse.Namespace) -> int:
    part = _part(args)
    factors = _factors(args)
    motion = _motion(args)
    target_km = args.target_km or motion.distance_km(args.target_hours)
    result = constant_life(part, factors, _loads(args), motion, args.reliability or 90.0, target_km)
    output.warn(*result.warnings)
    if args.json:
        output.print_json(asdict(result))
    else:
        output.console().print(output.table(_rows(result)))
    return 6 if result.meets_target is False else 0
