"""Calculate ISO 23848-2 load and torque ratings from ball geometry, as a [spline] table for an axis file."""

import argparse

from splinecore.life import BASIS_KM
from splinelife.cli import output
from splinelife.cli.options import add_json, finite
from splinelife.errors import InputError
from splinelife.sizing import iso

_ANGULAR_OPTIONS = {
    "alpha_deg": ("DEG", "contact angle α for radial load"),
    "beta_deg": ("DEG", "contact angle β for torque"),
    "ball_circle_mm": ("MM", "ball pitch circle diameter D_pw"),
}


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 7):
        raise argparse.ArgumentTypeError(f"must be a whole number below a million, not '{text}'")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--type",
        required=True,
        type=str.upper,
        choices=("AI", "AII", "R"),
        help="angular (AI, AII) or radial",
    )
    add("--ball-mm", required=True, type=finite, metavar="MM", help="ball diameter D_w")
    groove = parser.add_mutually_exclusive_group(required=True)
    groove.add_argument("--groove-ratio", type=finite, metavar="X", help="r_g/D_w, from 0.52 to 0.60")
    groove.add_argument("--groove-radius-mm", type=finite, metavar="MM", help="or the groove radius r_g")
    add("--length-mm", required=True, type=finite, metavar="MM", help="loaded groove length l_t of the nut")
    add("--balls", required=True, type=_count, metavar="N", help="loaded balls in one groove, Z_t")
    add(
        "--grooves",
        required=True,
        type=_count,
        metavar="N",
        help="AI and AII: the grooves that carry the load, i_t. R: all grooves, i",
    )
    angular = parser.add_argument_group("types AI and AII")
    for key, (metavar, text) in _ANGULAR_OPTIONS.items():
        angular.add_argument(_flag(key), type=finite, metavar=metavar, help=text)
    add_json(parser)


def _ratings(args: argparse.Namespace, groove: iso.Groove) -> iso.Ratings:
    given = [_flag(key) for key in _ANGULAR_OPTIONS if getattr(args, key) is not None]
    if args.type == "R":
        if given:
            raise InputError(
                f"type R has no contact angles and no torque ratings. Leave out {', '.join(given)}."
            )
        return iso.radial_ratings(groove, args.grooves)
    if missing := [_flag(key) for key in _ANGULAR_OPTIONS if _flag(key) not in given]:
        raise InputError(f"type {args.type} needs {', '.join(missing)}.")
    return iso.angular_ratings(groove, args.grooves, args.alpha_deg, args.beta_deg, args.ball_circle_mm)


def run(args: argparse.Namespace) -> None:
    ratio = args.groove_ratio
    if ratio is None:
        ratio = round(args.groove_radius_mm / args.ball_mm, 9) if args.ball_mm else 0.0
    groove = iso.Groove(args.ball_mm, ratio, args.length_mm, args.balls)
    ratings = vars(_ratings(args, groove))
    if args.json:
        factors = {"fc": groove.fc, "f0": groove.f0, "contact_stress_mpa": groove.contact_stress_mpa}
        output.print_json({"type": args.type, **ratings, "rating_basis_km": BASIS_KM, **factors})
        return
    print(
        f"# ISO 23848-2 type {args.type}: f_c {groove.fc:.1f}, f_0 {groove.f0:.1f}, "
        f"contact stress at C0 {groove.contact_stress_mpa:,.0f} MPa"
    )
    if args.type == "R":
        print("# The standard defines no torque ratings for this type.")
    print("[spline]")
    for key, value in ratings.items():
        if value is not None:
            print(f"{key} = {float(f'{value:.5g}'):.12g}")
    print(f"rating_basis_km = {BASIS_KM}")
