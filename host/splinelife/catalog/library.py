"""Finding parts and makers among the bundled catalogues and the user's own."""

import functools
from collections.abc import Sequence

from splinelife.catalog.part import Catalog, Part
from splinelife.catalog.reader import name_key, read_catalog
from splinelife.errors import InputError
from splinelife.files import StrPath, bundled
from splinelife.tomlfile import suggestion


@functools.cache
def _bundled_catalogs() -> tuple[Catalog, ...]:
    return tuple(read_catalog(path) for path in sorted(bundled("catalogs").glob("*.toml")))


def load_catalogs(catalogs: Sequence[StrPath] = ()) -> list[Catalog]:
    """The user's catalogues, then the bundled ones."""
    return [*map(read_catalog, catalogs), *_bundled_catalogs()]


def catalog_warnings(catalogs: Sequence[StrPath]) -> list[str]:
    """Doubts about how the user's own files were read."""
    return [warning for path in catalogs for warning in read_catalog(path).warnings]


def all_parts(
    catalogs: Sequence[StrPath] = (), makers: Sequence[str] = (), series: Sequence[str] = ()
) -> list[Part]:
    """Every part, or those of some makers or series. A user's part hides a bundled one of the same name."""
    by_name: dict[str, Part] = {}
    for catalog in load_catalogs(catalogs):
        for part in catalog.parts:
            by_name.setdefault(name_key(part.model), part)
    parts = list(by_name.values())
    for field, wanted in (("maker", makers), ("series", series)):
        known = {name_key(getattr(part, field)): getattr(part, field) for part in parts}
        for name in wanted:
            if name_key(name) not in known:
                raise InputError(
                    f"no part has the {field} '{name}'. Choose from {', '.join(known.values())}."
                )
        if keys := {name_key(name) for name in wanted}:
            parts = [part for part in parts if name_key(getattr(part, field)) in keys]
    return parts


def find_part(model: str, catalogs: Sequence[StrPath] = ()) -> Part:
    """A part by its name, whatever the case, spaces or leading zeros."""
    parts = {name_key(part.model): part for part in all_parts(catalogs)}
    if part := parts.get(name_key(model)):
        return part
    hint = suggestion(name_key(model), (part.model for part in parts.values()))
    message = f"no catalogue has the model '{model}'.{hint} 'splinelife catalog' lists the models."
    raise InputError(" ".join([message, *catalog_warnings(catalogs)]))


def find_maker(maker: str, catalogs: Sequence[StrPath] = ()) -> Catalog:
    """The catalogue of a maker that gives load factor bands."""
    with_bands = [catalog for catalog in load_catalogs(catalogs) if catalog.load_factor_bands]
    for catalog in with_bands:
        if name_key(catalog.maker) == name_key(maker):
            return catalog
    names = ", ".join(catalog.maker for catalog in with_bands)
    raise InputError(f"there are no load factor bands named '{maker}'. Choose from {names}.")
