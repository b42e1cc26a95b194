"""The makers' catalogues, and the [spline] and [factors] tables that axis and duty files share."""

from splinelife.catalog.factors import Factors, read_factors
from splinelife.catalog.library import all_parts, find_maker, find_part, load_catalogs
from splinelife.catalog.part import Catalog, Part, Section
from splinelife.catalog.spline import read_spline

__all__ = [
    "Catalog",
    "Factors",
    "Part",
    "Section",
    "all_parts",
    "find_maker",
    "find_part",
    "load_catalogs",
    "read_factors",
    "read_spline",
]
