"""Calculate the life under a constant load, torque and moment, or the rating that a target life needs."""

import argparse
import math
from typing import Any

from splinecore.life import contact_factor, life_km, rating_at_50_km, static_safety
from splinelife.catalog import Factors, Part, find_part
from splinelife.catalog.factors import DERATING_RANGE, LOAD_FACTOR_HELP, LOAD_FACTOR_RANGE, MAX_NUTS
from splinelife.catalog.spline import with_bands, with_own_values
from splinelife.cli import output
from splinelife.cli.design_options import add_catalog, add_target, between
from splinelife.cli.options import add_json, finite
from splinelife.errors import InputError
from splinelife.sizing import life
from splinelife.tomlfile import Table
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
}
_RATINGS = (("C", "c_n", "N"), ("C_T", "ct_nm", "N·m"))
_NOT_GIVEN = math.inf  # in place of a rating that a Part must have


class _Options(Table):
    """Options read as a [spline] table, so that both are held to the same rules."""

    def path(self, key: str) -> str:
        return _PART_OPTIONS[key][0] if key in _PART_OPTIONS else "--bands"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    part = parser.add_argument_group(
        "part", "A model, your own ratings, or a model with some values replaced."
    )
    part.add_argument("--model", help="a catalogue model, such as SLF25")
    for key, (flag, metavar, text) in _PART_OPTIONS.items():
        part.add_argument(flag, dest=key, type=finite, metavar=metavar, help=text)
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
    given = {key: getattr(args, key) for key in (*_PART_OPTIONS, "load_factor_bands")}
    table = _Options({key: value for key, value in given.items() if value is not None}, "life")
    if args.model is not None:
        part = find_part(args.model, args.catalog)
    elif "c_n" in table or args.target_km or args.target_hours:
        part = Part("custom", "", "spline", _NOT_GIVEN, _NOT_GIVEN)
    else:
        raise InputError("give --model or --c, or a target life to find the rating that it needs.")
    if "ct_nm" in table and "c_n" not in table and args.model is None:
        raise InputError("--ct needs --c or --model beside it.")
    return with_bands(with_own_values(part, table), table, args.catalog)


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


def _moment_load_n(part: Part, nuts: int, moment_nm: float) -> float:
    """P_u = K · M, which holds up to the static permissible moment."""
    if not moment_nm:
        return 0.0
    k_per_mm, most_nm = part.moment_factor(nuts), part.moment_rating_nm(nuts)
    if k_per_mm is None:
        hint = f" C0/MA, which K is usually near, is {part.c0_n / most_nm / 1000:.3g}." if most_nm else ""
        raise InputError(f"a moment needs the factor K, and none is known for this part. Give --k.{hint}")
    if most_nm and moment_nm > most_nm:
        raise InputError(
            f"the moment must be from 0 to {most_nm:.4g} N·m, the permissible moment of {part.model} with "
            f"--nuts {nuts}, not {moment_nm:g}. Choose a larger part, or share the moment between two nuts."
        )
    return k_per_mm * moment_nm * 1000


def _equivalent_n(part: Part, radial_n: float, torque_nm: float) -> float | None:
    """P_E. None for a pure torque on a part that is still to be chosen."""
    life.refuse_torque_on_bush(part, torque_nm)
    n_per_nm = part.n_per_nm if radial_n else part.torque_only_n_per_nm
    if n_per_nm or not torque_nm:
        return radial_n + (n_per_nm or 0) * torque_nm
    if part.c_n == _NOT_GIVEN and not radial_n:
        return None
    raise InputError("a torque needs --c with --ct, or --rows, --ball-circle-mm and --contact-angle-deg.")


def _calculate(args: argparse.Namespace) -> dict[str, Any]:
    part, factors, motion = _part(args), _factors(args), _motion(args)
    if args.load is args.torque is args.moment is None:
        raise InputError("give at least one of --load, --torque and --moment.")
    torque_nm, moment_nm, percent = args.torque or 0.0, args.moment or 0.0, args.reliability or 90.0
    radial_n = (args.load or 0.0) + _moment_load_n(part, args.nuts, moment_nm)
    load_n = _equivalent_n(part, radial_n, torque_nm)
    rated, share = part.c_n != _NOT_GIVEN, life.reliability_factor(percent)
    l10_km = life.part_life_km(part, factors, load_n or 0.0, torque_nm) if rated else None
    km = l10_km and share * l10_km

    def by_formula(rating: float | None, load: float) -> float | None:
        found = life_km(rating, load, factors.dynamic) if rating and rated and torque_nm else None
        return found and share * found

    target_km = args.target_km or motion.distance_km(args.target_hours)

    def needed(load: float | None, basis_km: float) -> float | None:
        if not target_km or load is None:
            return None
        return life.needed_rating(load, target_km, factors.dynamic, percent) / rating_at_50_km(1, basis_km)

    statics = (part.c0_n, load_n), (part.c0t_nm, torque_nm), (part.moment_rating_nm(args.nuts), moment_nm)
    known = [(rating, peak) for rating, peak in statics if rating and peak and peak > 1e-9]
    safeties = [static_safety(rating, peak, factors.static) or 0.0 for rating, peak in known]
    safety = min(safeties, default=None) if part.c0_n != _NOT_GIVEN else None
    warnings = life.life_warnings(part, factors, motion, load_n or 0.0, torque_nm)
    if safety is not None and safety < 1:
        warnings.append(f"the static safety is {safety:.2g}: the raceways would be dented at once.")
    return {
        "model": part.model if rated else None,
        "c_n": part.c_n if rated else None,
        "ct_nm": part.ct_nm,
        "factors": vars(factors),
        "mean_load_n": load_n,
        "reliability_percent": percent,
        "life_km": km,
        "life_h": motion.hours(km),
        "l10_km": l10_km,
        "no_fatigue_limit": rated and km is None,
        "torque_formula_life_km": by_formula(part.ct_nm, torque_nm),
        "equivalent_load_life_km": by_formula(part.c_n, radial_n + (part.n_per_nm or 0) * torque_nm),
        "static_safety": safety,
        "target_km": target_km,
        "meets_target": (km is None or km >= target_km) if target_km and rated else None,
        "needed_c_n": needed(load_n, 50),
        "needed_c_100km_n": needed(load_n, 100),
        "needed_ct_nm": needed(torque_nm or None, 50),
        "needed_ct_100km_nm": needed(torque_nm or None, 100),
        "warnings": warnings,
    }


def _rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    rows = []
    if result["model"]:
        ratings = [f"{name} {figure(result[key], unit)}" for name, key, unit in _RATINGS if result[key]]
        rows.append(("Part", f"{result['model']}: {', '.join(ratings)} (50 km basis)"))
    rows.append(("Factors", str(Factors(**result["factors"]))))
    if result["mean_load_n"] is not None:
        rows.append(("Equivalent load", figure(result["mean_load_n"], "N", 5)))
    if result["model"]:
        text = "no fatigue limit" if result["no_fatigue_limit"] else figure(result["life_km"], "km")
        text += f", {figure(result['life_h'], 'h')}" if result["life_h"] else ""
        rows.append((f"Life at {result['reliability_percent']:g} %", text))
    for label, key, unit in (
        ("  by the torque formula", "torque_formula_life_km", "km"),
        ("  by the equivalent load", "equivalent_load_life_km", "km"),
        ("Static safety", "static_safety", ""),
    ):
        rows += [(label, figure(result[key], unit))] if result[key] else []
    if result["target_km"]:
        met = {True: ", met", False: ", NOT met", None: ""}[result["meets_target"]]
        rows.append(
            ("Target", f"{figure(result['target_km'], 'km')} at {result['reliability_percent']:g} %{met}")
        )
    for name, key, unit in _RATINGS:
        at_50, at_100 = result[f"needed_{key}"], result[f"needed_{key.replace('_', '_100km_')}"]
        if at_50 is not None:
            rows.append(
                (
                    f"{name} needed",
                    f"{figure(at_50, unit)} (50 km basis), {figure(at_100, unit)} (100 km basis)",
                )
            )
    return rows


def run(args: argparse.Namespace) -> int:
    result = _calculate(args)
    output.warn(*result["warnings"])
    if args.json:
        output.print_json(result)
    else:
        output.console().print(output.table(_rows(result)))
    return 6 if result["meets_target"] is False else 0
