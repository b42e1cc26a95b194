"""Stillness: tells a servo's dither at rest from motion. Loaded only inside a motion program."""

from splinemon.compat import const, micropython, ptr32
from splinemon.counting.kernel import DEADBAND, HEAD, LAST, MASK, RING, RING_MASK, SAMPLE_WORDS
from splinemon.counting.wrapping import elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from splinecore.shapes import Settings
    from splinemon.counting.monitor import Monitor

_DITHER_COUNTS = const(4)  # from end to end
_DITHER_MM = 0.02  # where that is more


@micropython.viper
def _strayed(words: ptr32, samples: int, centre: int, reach: int) -> bool:
    """Whether one of the latest samples lies further than `reach` from the centre."""
    head = words[int(HEAD)]
    while samples:
        at = int(RING) + ((head - samples) & words[int(RING_MASK)]) * int(SAMPLE_WORDS)
        if (words[at + 1] - centre + reach) & words[int(MASK)] > 2 * reach:
            return True
        samples -= 1
    return False


class Stillness:
    """An axis dithers once it has travelled further than a small window is wide, without leaving that window.

    A slow creep leaves the window before that, so it stays motion.
    """

    def __init__(self, monitor: "Monitor") -> None:
        self._monitor = monitor
        self._settings: Settings | None = None
        self._reach = 0
        self._centre = 0
        self._within = 0  # counts travelled in the window
        self._head = 0

    def tick(self, counts: int) -> bool:
        """Whether the counts since the last tick were motion. Allocates only after a change of settings."""
        words, settings = self._monitor.words, self._monitor.settings
        if settings and settings is not self._settings:
            self._settings = settings
            fine = min(round(_DITHER_MM / settings["position"]["mm_per_count"]), 100_000)
            self._reach = max(_DITHER_COUNTS, fine, words[DEADBAND])
        moved = self.is_motion(counts)
        if counts and self._left_window(counts):
            self._centre = words[LAST]
            self._within = 0
        elif moved:
            self._within += counts
        self._head = words[HEAD]
        return moved

    def is_motion(self, counts: int) -> bool:
        """The same question between two ticks."""
        return counts > 0 and (self._within + counts <= 2 * self._reach or self._left_window(counts))

    def _left_window(self, counts: int) -> bool:
        words = self._monitor.words
        samples = elapsed(self._head, words[HEAD])
        if counts // (2 * self._reach + 1) >= samples:  # too far for dither, if the ring no longer shows it
            return True
        return _strayed(words, min(samples, words[RING_MASK] + 1), self._centre, self._reach)  # type: ignore[arg-type]
