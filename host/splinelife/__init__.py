"""Measured fatigue life of ball splines. The names here are the Python API; see docs/python-api.md."""

import importlib
from typing import TYPE_CHECKING, Any

from splinecore import __version__
from splinelife.errors import BoardError, InputError, LinkError, OutputError, SplinelifeError

if TYPE_CHECKING:
    from splinelife.axis import Axis, load_axis
    from splinelife.catalog import find_part
    from splinelife.client import Board, connect
    from splinelife.client.backup import Backup
    from splinelife.logs import LogOptions
    from splinelife.mirror import Mirror
    from splinelife.replaying import replay

_HOMES = {
    "Axis": "axis",
    "Backup": "client.backup",
    "Board": "client",
    "LogOptions": "logs",
    "Mirror": "mirror",
    "connect": "client",
    "find_part": "catalog",
    "load_axis": "axis",
    "replay": "replaying",
}
__all__ = [
    "Axis",
    "Backup",
    "Board",
    "BoardError",
    "InputError",
    "LinkError",
    "LogOptions",
    "Mirror",
    "OutputError",
    "SplinelifeError",
    "__version__",
    "connect",
    "find_part",
    "load_axis",
    "replay",
]


def __getattr__(name: str) -> Any:
    """Import on first use, which keeps NumPy out of the commands that do not need it."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"splinelife.{_HOMES[name]}"), name)
