"""Weibull analysis of life tests: `analyse(read_lives(path))` gives the fit, its bounds and its plot."""

from splinelife.weibull.analysis import Analysis, analyse
from splinelife.weibull.options import LifeOptions
from splinelife.weibull.table import LifeTable, read_lives

__all__ = ["Analysis", "LifeOptions", "LifeTable", "analyse", "read_lives"]
