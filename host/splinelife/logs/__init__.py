"""Reading logs as rigs and people save them.

`open_log` gives a log as chunks of samples, and `replay.replay_log` gives the life it used.
"""

from typing import TYPE_CHECKING, Any

from splinelife.logs.options import LogOptions

if TYPE_CHECKING:
    from splinelife.logs.log import Chunk, Log, open_log

__all__ = ["Chunk", "Log", "LogOptions", "open_log"]


def __getattr__(name: str) -> Any:
    """Load the reader, and NumPy with it, on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from splinelife.logs import log

    return getattr(log, name)
