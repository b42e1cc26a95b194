"""Builds the stages that an axis's settings ask for. Each one's module is loaded only if it is used."""

import time

from splinecore import model
from splinemon.compat import const
from splinemon.counting import kernel as k

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from splinecore.shapes import Settings
    from splinemon.counting.gains import Gains
    from splinemon.counting.stage import Stage, Update


def _pc_ticks_us() -> int:
    return time.monotonic_ns() // 1000 & k.WORD  # type: ignore[attr-defined, no-any-return, unused-ignore]


def build(
    settings: "Settings",
    gains: "Gains",
    words: "memoryview[int]",
    count: "Update",
    inputs: list[int],
    sides: "array[int] | None",
    clock: "Callable[[], int] | None",
) -> "Stage | None":
    """The outermost stage. `count` is the kernel's `update`, and `inputs` is the Monitor's."""
    blind = 1 if model.uncalibrated(settings) else 0
    stage: Stage | None = None
    if gains.preload:
        from splinemon.counting.preload import Preload

        stage = Preload(blind, gains, words, count)
        count = stage.update
    if sides and "side_load" in settings:
        from splinemon.counting.side_load import SideLoad

        return SideLoad(blind, settings, gains, words, count, inputs, stage, sides)
    if gains.computed:
        from splinemon.counting.motion import Motion

        clock = clock or getattr(time, "ticks_us", _pc_ticks_us)
        return Motion(blind, settings, gains, words, count, inputs, stage, clock)
    return stage
