"""The [spline] table of axis and duty files: a catalogue model, the user's own ratings, or both."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from splinecore.life import rating_at_50_km
from splinelife.catalog.factors import MAX_NUTS
from splinelife.catalog.library import find_maker, find_part
from splinelife.catalog.part import Part
from splinelife.catalog.preload import PRELOAD_KEYS, with_checked_preload
from splinelife.catalog.reader import GEOMETRY_KEYS, quantity, with_geometry
from splinelife.errors import InputError
from splinelife.files import StrPath
from splinelife.tomlfile import Table

_PLAIN_KEYS = ("c_n", "c0_n", "ct_nm", "c0t_nm", "nut_length_mm")
_MOMENT_KEYS = ("moment_factor_per_mm", "moment_rating_nm")
OWN_KEYS = (*_PLAIN_KEYS, *GEOMETRY_KEYS, *_MOMENT_KEYS)
"""The keys that describe one part, and so override a model's values."""


def read_spline(table: Table, folder: Path, extra_catalogs: Sequence[StrPath] = ()) -> tuple[Part, int]:
    """The part, and the number of closely linked nuts. A `catalog` path is relative to `folder`."""
    nuts, own_catalogs = read_nuts_and_catalogs(table, folder)
    catalogs = [*extra_catalogs, *own_catalogs]
    if "model" in table:
        model = table.text("model")
        try:
            part = find_part(model, catalogs)
        except InputError as error:
            table.fail("model", f"cannot be looked up: {error}")
    else:
        if "c_n" not in table:
            table.fail("model", 'is missing. Give a model such as "SLF25", or your own c_n and c0_n.')
        part = Part("custom", "", "spline", table.number("c_n"), table.number("c0_n"))
    part = with_checked_preload(with_own_values(part, table), table)
    return with_bands(part, table, catalogs), nuts


def read_nuts_and_catalogs(table: Table, folder: Path) -> tuple[int, list[Path]]:
    """What a [spline] table says apart from the part itself."""
    table.allow("model", "catalog", "nuts", "rating_basis_km", "load_factor_bands", *PRELOAD_KEYS, *OWN_KEYS)
    if "\0" in table.text("catalog", ""):
        table.fail("catalog", "must be the name of a file.")
    catalogs = [folder / table.text("catalog")] if "catalog" in table else []
    return table.integer("nuts", 1, low=1, high=MAX_NUTS), catalogs


def with_bands(part: Part, table: Table, catalogs: Sequence[StrPath]) -> Part:
    """The part with another maker's f_W bands, if the table names some."""
    if "load_factor_bands" not in table:
        return part
    maker = table.text("load_factor_bands")
    try:
        return replace(part, load_factor_bands=find_maker(maker, catalogs).load_factor_bands)
    except InputError as error:
        table.fail("load_factor_bands", f"cannot be looked up: {error}")


def with_own_values(part: Part, table: Table) -> Part:
    """The part with the table's ratings and geometry in place of its own."""
    makers, part = part, with_geometry(_with_own_ratings(part, table), table)
    own_values = frozenset(key for key, value in vars(part).items() if value != getattr(makers, key))
    if part.kind == "bush":
        for key in ("ct_nm", "c0t_nm", *GEOMETRY_KEYS):
            if key in table:
                table.fail(key, f"does not apply: {part.model} is a bush, which carries no torque.")
    if any(key in table for key in GEOMETRY_KEYS):
        for key in GEOMETRY_KEYS:
            if getattr(part, key) is None:
                table.fail(key, "is missing. The rows, the ball circle and the contact angle go together.")
    return replace(part, own_values=own_values)


def _with_own_ratings(part: Part, table: Table) -> Part:
    c_n = quantity(table, "c_n")
    ct_nm = quantity(table, "ct_nm")
    basis_km = table.choice("rating_basis_km", (50, 100), 50)
    if basis_km != 50 and not (c_n or ct_nm):
        table.fail("rating_basis_km", "applies only to your own C and C_T. A catalogue states its own basis.")
    # The user's K and MA are those of the nuts as mounted, so they stand for one nut and for two.
    k_per_mm = quantity(table, "moment_factor_per_mm")
    ma_nm = quantity(table, "moment_rating_nm")
    return replace(
        part,
        c_n=rating_at_50_km(c_n, basis_km) if c_n else part.c_n,
        c0_n=quantity(table, "c0_n") or part.c0_n,
        ct_nm=rating_at_50_km(ct_nm, basis_km) if ct_nm else part.ct_nm,
        c0t_nm=quantity(table, "c0t_nm") or part.c0t_nm,
        nut_length_mm=quantity(table, "nut_length_mm") or part.nut_length_mm,
        k1_per_mm=k_per_mm or part.k1_per_mm,
        k2_per_mm=k_per_mm or part.k2_per_mm,
        ma1_nm=ma_nm or part.ma1_nm,
        ma2_nm=ma_nm or part.ma2_nm,
    )
