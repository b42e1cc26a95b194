"""List and filter the catalogue parts, show one in full, or show the makers' load factors."""

import argparse
from dataclasses import asdict

from splinelife.catalog import Part, Section, all_parts, find_maker, find_part, load_catalogs
from splinelife.catalog.library import catalog_warnings
from splinelife.catalog.part import Band
from splinelife.cli import output
from splinelife.cli.catalog_json import maker_json, part_json
from splinelife.cli.design_options import add_catalog, add_filters
from splinelife.cli.options import add_json, positive
from splinelife.errors import InputError
from splinelife.wording.figures import figure

# A field of Part: its label and unit.
_FIGURES = {
    "size_mm": ("Size", "mm"),
    "c_n": ("C", "N"),
    "c0_n": ("C0", "N"),
    "ct_nm": ("C_T", "N·m"),
    "c0t_nm": ("C0T", "N·m"),
    "ma1_nm": ("MA, one nut", "N·m"),
    "ma2_nm": ("MA, two nuts", "N·m"),
    "k1_per_mm": ("K, one nut", "per mm"),
    "k2_per_mm": ("K, two nuts", "per mm"),
    "rows": ("Loaded rows", ""),
    "ball_circle_mm": ("Ball circle", "mm"),
    "contact_angle_deg": ("Contact angle", "°"),
    "n_per_nm": ("k_T", "N per N·m"),
    "nut_diameter_mm": ("Nut diameter", "mm"),
    "nut_length_mm": ("Nut length", "mm"),
    "nut_mass_g": ("Nut mass", "g"),
}
_LISTED = ("size_mm", "c_n", "c0_n", "ct_nm", "c0t_nm")
_SECTION = {
    "i_mm4": ("I", "mm⁴"),
    "ip_mm4": ("I_p", "mm⁴"),
    "z_mm3": ("Z", "mm³"),
    "zp_mm3": ("Z_p", "mm³"),
    "root_diameter_mm": ("root", "mm"),
    "bore_mm": ("bore", "mm"),
    "mass_kg_m": ("mass", "kg/m"),
}
_MINIMUMS = {"--min-c": "c_n", "--min-c0": "c0_n", "--min-ct": "ct_nm"}
_FILTERS = ("maker", "series", "kind", "size_mm", *_MINIMUMS.values())


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("model", nargs="*", default=[], metavar="MODEL", help="show this part in full")
    shown.add_argument("--factors", action="store_true", help="show each maker's f_W bands")
    add_filters(parser)
    parser.add_argument("--kind", type=str.lower, choices=("spline", "bush"), help="only this kind")
    parser.add_argument("--size-mm", type=positive, metavar="MM", help="only this nominal diameter")
    for flag, key in _MINIMUMS.items():
        label, unit = _FIGURES[key]
        metavar = unit.replace("·m", "M")
        parser.add_argument(
            flag, dest=key, type=positive, metavar=metavar, help=f"only parts with at least this {label}"
        )
    add_catalog(parser)
    add_json(parser)


def _speeds(bands: tuple[Band, ...]) -> list[tuple[str, str]]:
    """Each band's speeds and its f_W."""
    last = f"above {bands[-2][0]:g} m/s" if len(bands) > 1 else "any speed"
    return [(f"up to {top:g} m/s" if top else last, f"{low:g} to {high:g}") for top, low, high in bands]


def _section_text(section: Section | None) -> str:
    if section is None:
        return ""
    values = ((label, getattr(section, key), unit) for key, (label, unit) in _SECTION.items())
    return ", ".join(f"{label} {figure(value, unit, 5)}" for label, value, unit in values if value)


def _show(part: Part) -> None:
    what = "slide bush" if part.kind == "bush" else "ball spline"
    rows = [("Model", ", ".join(filter(None, (f"{part.maker} {part.model}", what, part.description))))]
    rows.append(("Source", part.source))
    for key, (label, unit) in _FIGURES.items():
        value = getattr(part, key)
        basis = " (50 km basis)" if key in ("c_n", "ct_nm") else ""
        if value is not None:
            rows.append((label, figure(value, unit) + basis))
    groups = {
        "Maker's units": [", ".join(f"{key} {value:g}" for key, value in part.catalog_ratings)],
        "Solid shaft": [_section_text(part.solid)],
        "Hollow shaft": [_section_text(part.hollow)],
        "Dimensions": [
            ", ".join(
                f"{key} {value if isinstance(value, str) else f'{value:g}'}" for key, value in part.dimensions
            )
        ],
        "Load factor": [f"{factor} {speed}" for speed, factor in _speeds(part.load_factor_bands)],
        "Preload": [f"{preload.level}: {preload}" for preload in part.preloads],
        "Accuracy, µm": [
            f"{item}: " + ", ".join(f"{grade} {um:g}" for grade, um in grades)
            for item, grades in part.accuracy_um
        ],
        "Corrected": [f"{c.key}: printed {c.printed:.10g}, used {c.used:.10g}" for c in part.corrections],
        "Notes": list(part.notes),
    }
    for label, lines in groups.items():
        rows += [("" if number else label, line) for number, line in enumerate(lines) if line]
    output.console().print(output.table(rows))


def _list(args: argparse.Namespace) -> None:
    parts = [
        part
        for part in all_parts(args.catalog, args.maker, args.series)
        if args.kind in (None, part.kind)
        and args.size_mm in (None, part.size_mm)
        and all((getattr(part, key) or 0) >= (getattr(args, key) or 0) for key in _MINIMUMS.values())
    ]
    if args.json:
        output.print_json({"parts": [asdict(part_json(part)) for part in parts]})
        return
    if not parts:
        print("No part matches these filters.")
        return
    rows = [
        (
            p.model,
            p.maker,
            *(figure(getattr(p, key)) if getattr(p, key) else "-" for key in _LISTED),
            _mark(p),
        )
        for p in parts
    ]
    headers = ("Model", "Maker", *(" ".join(_FIGURES[key]) for key in _LISTED), "Notes")
    output.console().print(output.table(rows, headers, right=range(2, 7)))
    print(
        "\nC and C_T are for 50 km. 'splinelife catalog MODEL' shows a part's sources, notes and dimensions."
    )


def _mark(part: Part) -> str:
    if part.doubts:
        return "check data sheet"
    if part.corrections:
        return "corrected"
    return ""


def _list_factors(args: argparse.Namespace) -> None:
    catalogs = [find_maker(maker, args.catalog) for maker in args.maker] or load_catalogs(args.catalog)
    if args.json:
        output.print_json({"makers": [asdict(maker_json(each)) for each in catalogs]})
        return
    rows = []
    for each in catalogs:
        bands = zip(_speeds(each.load_factor_bands), each.band_conditions, strict=True)
        rows += [(each.maker, *band, text) for band, text in bands]
        if not each.load_factor_bands:
            rows.append((each.maker, "", "not given", ""))
    output.console().print(output.table(rows, ("Maker", "Speed", "f_W", "Conditions")))


def run(args: argparse.Namespace) -> None:
    filters = {name for name in _FILTERS if getattr(args, name)}
    if (args.model and filters) or (args.factors and filters - {"maker"}):
        raise InputError(
            "the filters apply to the list of parts. Leave them out, or leave out MODEL and --factors."
        )
    if args.factors:
        _list_factors(args)
    elif not args.model:
        _list(args)
    elif args.json:
        output.print_json(asdict(part_json(find_part(" ".join(args.model), args.catalog))))
    else:
        _show(find_part(" ".join(args.model), args.catalog))
    output.warn(*catalog_warnings(args.catalog))
