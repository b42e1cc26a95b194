"""Keeping MicroPython's heap in one piece while many lasting objects are made."""

import gc

_COLLECT_BYTES = 12_000


def collect() -> None:
    """So that what comes next fills the lowest gaps. On CPython it would only cost time."""
    if hasattr(gc, "mem_free"):
        gc.collect()


class Packing:
    """Within `with Packing()`, garbage is collected often, so that what lasts lies close together.

    Each import leaves some kilobytes of garbage between its lasting objects, and MicroPython never moves an object.
    Fifty imports would leave no gap large enough for a service book.
    """

    def __init__(self) -> None:
        self._threshold = getattr(gc, "threshold", None)  # CPython has none, and needs none
        self._before = -1

    def __enter__(self) -> None:
        if self._threshold:
            self._before = self._threshold()
            self._threshold(_COLLECT_BYTES)

    def __exit__(self, *error: object) -> None:
        if self._threshold:
            self._threshold(self._before)
