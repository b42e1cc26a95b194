"""Reading and validating a catalogue file. docs/catalogs.md describes the format."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from splinecore.life import rating_at_50_km
from splinelife.catalog.factors import LOAD_FACTOR_RANGE
from splinelife.catalog.part import PRELOAD_LEVELS, Band, Catalog, Correction, Part, Preload, Section
from splinelife.files import StrPath
from splinelife.tomlfile import Table, read_toml, require_kind, suggestion

FORMAT = 1
N_PER_KGF = 9.80665
_FORCE_UNITS = {"n": 1.0, "kn": 1000.0, "kgf": N_PER_KGF}
_TORQUE_UNITS = {"nm": 1.0, "kgfm": N_PER_KGF}
_RATINGS = dict.fromkeys(("c", "c0"), _FORCE_UNITS) | dict.fromkeys(
    ("ct", "c0t", "ma1", "ma2"), _TORQUE_UNITS
)
_RATING_KEYS = tuple(f"{name}_{unit}" for name, units in _RATINGS.items() for unit in units)
_SECTION_KEYS = ("i_mm4", "ip_mm4", "z_mm3", "zp_mm3")
_PLAIN_KEYS = ("k1_per_mm", "k2_per_mm", "nut_length_mm", "nut_diameter_mm", "nut_mass_g")
GEOMETRY_KEYS = ("rows", "ball_circle_mm", "contact_angle_deg")
_VALUE_KEYS = (
    *_RATING_KEYS,
    *_PLAIN_KEYS,
    *GEOMETRY_KEYS,
    *(prefix + key for prefix in ("", "hollow_") for key in (*_SECTION_KEYS, "shaft_kg_m")),
    *("root_diameter_mm", "bore_mm", "kind", "description", "page", "dimensions", "printed"),
)
_SCOPE_KEYS = ("models", "sizes_mm")


def name_key(name: str) -> str:
    """A name without its case, spaces, hyphens and leading zeros.

    >>> name_key("slf 06") == name_key("SLF6")
    True
    """
    squeezed = re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(?<![\d.])0+(?=\d)", "", squeezed)


def quantity(table: Table, key: str) -> float | None:
    """A rating or a dimension, in a range wide enough for any part and safe to cube."""
    return table.optional_number(key, low=1e-4, high=1e9)


def with_geometry(part: Part, table: Table) -> Part:
    """The part with those of the rows, the ball circle and the contact angle that the table gives."""
    if "rows" in table:
        part = replace(part, rows=table.integer("rows", low=1, high=24))
    if "ball_circle_mm" in table:
        part = replace(part, ball_circle_mm=table.number("ball_circle_mm", low=1, high=1000))
    if "contact_angle_deg" in table:
        part = replace(part, contact_angle_deg=table.number("contact_angle_deg", low=0, high=85))
    return part


def read_section(table: Table, prefix: str = "") -> Section | None:
    """The four section values, which come together or not at all."""
    if not any(prefix + key in table for key in _SECTION_KEYS):
        return None
    i_mm4, ip_mm4, z_mm3, zp_mm3 = (table.number(prefix + key, low=1e-3) for key in _SECTION_KEYS)
    return Section(i_mm4, ip_mm4, z_mm3, zp_mm3, quantity(table, "root_diameter_mm"))


def read_catalog(path: StrPath) -> Catalog:
    top = read_toml(path)
    require_kind(top, "catalogue")
    top.check_format(FORMAT)
    top.allow(
        *("format", "maker", "source", "rating_basis_km", "load_factors"),
        *("preload", "accuracy", "note", "size", "series"),
    )
    maker, source = _name(top, "maker"), top.text("source")
    band_tables = top.tables("load_factors")
    bands = _bands(band_tables)
    basis_km = top.choice("rating_basis_km", (50, 100), 50)
    entries = list(_entries(top))
    names = {name_key(name) for series, entry in entries for name in (series, entry.name)}
    sizes = {entry.number("size_mm") for _, entry in entries}
    extras = {kind: [_Scoped(row, names, sizes) for row in top.tables(kind)] for kind in _EXTRA_KEYS}
    for kind, rows in extras.items():
        for row in rows:
            row.table.allow(*_SCOPE_KEYS, *_EXTRA_KEYS[kind])
    parts = []
    for series, entry in entries:
        own_names, size_mm = {name_key(series), name_key(entry.name)}, entry.number("size_mm")
        own = {kind: [r.table for r in rows if r.covers(own_names, size_mm)] for kind, rows in extras.items()}
        page = f", page {entry.text('page')}" if "page" in entry else ""
        part = _with_remarks(_part(entry, maker, basis_km), entry, own)
        part = replace(part, doubts=(*part.doubts, *top.warnings))
        parts.append(replace(part, series=series, source=source + page, load_factor_bands=bands))
    conditions = tuple(row.text("conditions", "") for row in band_tables)
    return Catalog(maker, source, bands, conditions, tuple(parts), top.warnings)


_EXTRA_KEYS = {
    "note": ("text", "corrects", "doubtful"),
    "preload": ("level", "grade", "clearance_um", "fraction_of_c"),
    "accuracy": ("item", "um"),
}


class _Scoped:
    """A note, preload or accuracy row, and the parts that it is for."""

    def __init__(self, table: Table, names: set[str], sizes: set[float]) -> None:
        self.table = table
        self.names = {name_key(name) for name in _list(table, "models", "names in quotes", str)}
        self.sizes = set(_list(table, "sizes_mm", "numbers", int, float))
        if unknown := min(self.names - names, default=None):
            table.fail("models", f"names {unknown}, which is not in this file.{suggestion(unknown, names)}")
        if self.sizes - sizes:
            table.fail(
                "sizes_mm", f"names {min(self.sizes - sizes)}, but no part in this file has that size."
            )

    def covers(self, names: set[str], size_mm: float) -> bool:
        return bool(not self.names or self.names & names) and (not self.sizes or size_mm in self.sizes)


def _name(table: Table, key: str) -> str:
    name = table.text(key).strip()
    if not name_key(name) or len(name) > 40 or not name.isprintable():
        table.fail(key, "must be a name of 1 to 40 printable characters.")
    return name


def _list(table: Table, key: str, what: str, *kinds: type) -> list[Any]:
    items = table.values.get(key, [])
    if not isinstance(items, list) or not all(type(item) in kinds for item in items):
        table.fail(key, f"must be a list of {what}, not {items!r}.")
    return items


def _interval(table: Table, key: str) -> tuple[float, float] | None:
    if key not in table:
        return None
    items = _list(table, key, "numbers", int, float)
    if len(items) != 2 or not -1e6 <= items[0] <= items[1] <= 1e6:
        table.fail(key, f"must be [lowest, highest], not {items!r}.")
    return float(items[0]), float(items[1])


def _bands(rows: list[Table]) -> tuple[Band, ...]:
    bands: list[Band] = []
    least, most = LOAD_FACTOR_RANGE
    for row in rows:
        row.allow("up_to_m_s", "low", "high", "conditions")
        if row is rows[-1] and "up_to_m_s" in row:
            row.fail("up_to_m_s", "must be left out: the last band covers every higher speed.")
        top_m_s = None if row is rows[-1] else row.number("up_to_m_s", high=100)
        if bands and top_m_s and top_m_s <= (bands[-1][0] or 0):
            row.fail("up_to_m_s", "must be higher than in the band before. List the slowest band first.")
        low = row.number("low", low=least, high=most)
        bands.append((top_m_s, low, row.number("high", low=low, high=most)))
    return tuple(bands)


def _merge(layers: Iterable[Table], source: str, name: str) -> Table:
    """Each table laid over those before it. Sub-tables are joined key by key."""
    merged = Table({}, source, name)
    for layer in layers:
        for key, value in layer.values.items():
            under = merged.values.get(key)
            if isinstance(value, dict) and isinstance(under, dict):
                value = under | value
            merged.values[key] = value
    return merged


def _entries(top: Table) -> Iterator[tuple[str, Table]]:
    """Each part's series, and its own values laid over those of its series and its size."""
    sizes: dict[float, Table] = {}
    for size in top.tables("size"):
        size.allow("size_mm", *_VALUE_KEYS)
        if sizes.setdefault(size.number("size_mm"), size) is not size:
            size.fail("size_mm", "repeats an earlier size. Keep one of them.")
    unused, seen = set(sizes), set()
    for series in top.tables("series"):
        series.allow("name", "part", *_VALUE_KEYS)
        if not series.tables("part"):
            series.fail("part", "is missing. Write each part as [[series.part]].")
        for part in series.tables("part"):
            part.allow("model", "size_mm", *_VALUE_KEYS)
            model, size_mm = _name(part, "model"), part.number("size_mm", low=1, high=1000)
            if name_key(model) in seen:
                part.fail("model", f"repeats {model}. Names ignore case, spaces, hyphens and leading zeros.")
            seen.add(name_key(model))
            unused.discard(size_mm)
            layers = [series, part]
            if size_mm in sizes:
                layers.insert(0, sizes[size_mm])
            yield _name(series, "name"), _merge(layers, top.source, model)
    if unused:
        top.fail("size", f"describes {min(unused):g} mm, but no part has that size_mm.")


def _rating(entry: Table, name: str) -> float | None:
    """A rating in N or N·m, from whichever unit it is given in."""
    scales = {f"{name}_{unit}": scale for unit, scale in _RATINGS[name].items()}
    given = [key for key in scales if key in entry]
    if not given:
        return None
    if len(given) > 1:
        entry.fail(given[1], f"repeats {given[0]}. Give the rating in one unit.")
    return round((quantity(entry, given[0]) or 0) * scales[given[0]], 9)


def _required_rating(entry: Table, name: str) -> float:
    rating = _rating(entry, name)
    if rating is None:
        keys = ", ".join(f"{name}_{unit}" for unit in _RATINGS[name])
        entry.fail(f"{name}_n", f"is missing. Give one of {keys}.")
    return rating


def _shaft(entry: Table, prefix: str) -> Section | None:
    section = read_section(entry, prefix)
    if section is None:
        return None
    wall_mm = section.root_diameter_mm or entry.number("size_mm")
    bore_mm = entry.number("bore_mm", high=0.99 * wall_mm) if prefix else 0.0
    return replace(section, bore_mm=bore_mm, mass_kg_m=quantity(entry, prefix + "shaft_kg_m"))


def _part(entry: Table, maker: str, basis_km: int) -> Part:
    """A part with the fields that calculations use."""
    size_mm = entry.number("size_mm")
    ct_nm = _rating(entry, "ct")
    part = Part(
        model=entry.name,
        maker=maker,
        kind=entry.choice("kind", ("spline", "bush"), "spline"),
        size_mm=size_mm,
        catalog_basis_km=basis_km,
        c_n=rating_at_50_km(_required_rating(entry, "c"), basis_km),
        c0_n=_required_rating(entry, "c0"),
        ct_nm=rating_at_50_km(ct_nm, basis_km) if ct_nm else None,
        c0t_nm=_rating(entry, "c0t"),
        ma1_nm=_rating(entry, "ma1"),
        ma2_nm=_rating(entry, "ma2"),
        k1_per_mm=quantity(entry, "k1_per_mm"),
        k2_per_mm=quantity(entry, "k2_per_mm"),
        nut_length_mm=quantity(entry, "nut_length_mm"),
        nut_diameter_mm=quantity(entry, "nut_diameter_mm"),
        nut_mass_g=quantity(entry, "nut_mass_g"),
        solid=_shaft(entry, ""),
        hollow=_shaft(entry, "hollow_"),
    )
    part = with_geometry(part, entry)
    if part.kind != "bush":
        return part
    if part.ct_nm or part.c0t_nm or part.rows or part.ball_circle_mm or part.contact_angle_deg:
        entry.fail("kind", "is a bush, which carries no torque. Remove its torque ratings and geometry.")
    return replace(part, solid=part.solid or Section.circular(size_mm))


def _with_remarks(part: Part, entry: Table, own: dict[str, list[Table]]) -> Part:
    """The part with the fields that are for the reader: dimensions, grades, notes and misprints."""
    printed, dimensions = entry.table("printed"), entry.table("dimensions")
    explained = {
        key: note.text("text")
        for note in own["note"]
        for key in _list(note, "corrects", "keys in quotes", str)
    }
    for key in printed.values:
        if key not in explained:
            printed.fail(key, f'needs a [[note]] that says why, with corrects = ["{key}"].')
    return replace(
        part,
        description=entry.text("description", ""),
        catalog_ratings=tuple((key, entry.number(key)) for key in _RATING_KEYS if key in entry),
        corrections=tuple(
            Correction(key, printed.number(key), entry.number(key), explained[key]) for key in printed.values
        ),
        notes=tuple(note.text("text") for note in own["note"]),
        doubts=tuple(note.text("text") for note in own["note"] if note.flag("doubtful", False)),
        dimensions=tuple(
            (key, value if isinstance(value, str) else dimensions.number(key, low=-1e12))
            for key, value in dimensions.values.items()
        ),
        preloads=tuple(
            Preload(
                row.choice("level", PRELOAD_LEVELS),
                row.text("grade"),
                _interval(row, "clearance_um"),
                _interval(row, "fraction_of_c"),
            )
            for row in own["preload"]
        ),
        accuracy_um=tuple(
            (
                row.text("item"),
                tuple((grade, row.table("um").number(grade)) for grade in row.table("um").values),
            )
            for row in own["accuracy"]
        ),
    )
