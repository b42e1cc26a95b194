"""SavePolicy: when the totals are looked over, and when the flash may be written."""

from splinemon.compat import const

SAVE_MS = const(55000)  # leaves room for the save itself within a minute
# After a boot, travel is saved sooner. A cut then loses an eighth of the time since the boot, or 3 s.
_FIRST_SAVE_MS = const(3000)
_PARTS_OF_UPTIME = const(7)
_MOST_MS = const(500_000_000)  # a timer stops here, so that it never needs the heap


class SavePolicy:
    """A flash write stalls the CPU. So unless the board is `standalone`, it waits for a standstill."""

    def __init__(self, standalone: bool, standstill_ms: int) -> None:
        self.standalone = standalone
        self._standstill_ms = standstill_ms
        self._still_ms = 0
        self._up_ms = 0
        self._review_ms = 0
        self._early_ms = _FIRST_SAVE_MS  # between reviews, if there was travel
        self._travelled = False  # since the last review
        self._overloaded = False
        self._unsaved_ms = -1  # the age of the oldest travel that is not on the flash, if there is any

    def tick(self, ms: int, moved: bool, overloaded: bool) -> None:
        self._up_ms = min(self._up_ms + ms, _MOST_MS)
        self._review_ms = min(self._review_ms + ms, SAVE_MS)
        self._still_ms = 0 if moved else min(self._still_ms + ms, self._standstill_ms)
        if self._unsaved_ms >= 0:
            self._unsaved_ms = min(self._unsaved_ms + ms, _MOST_MS)
        if moved:
            self._travelled = True
            self._unsaved_ms = max(self._unsaved_ms, 0)
        if overloaded != self._overloaded:  # saved at once: after a crash, the power often goes
            self._overloaded = overloaded
            self.hurry()

    def hurry(self) -> None:
        self._review_ms = SAVE_MS

    def may_write(self, moved_since_tick: bool) -> bool:
        return self.standalone or (self._still_ms >= self._standstill_ms and not moved_since_tick)

    def start_review(self) -> bool:
        """Whether it is time to look for a change. If so, the next time is counted from now."""
        if self._review_ms < (self._early_ms if self._travelled else SAVE_MS):
            return False
        self._review_ms = 0
        self._travelled = False
        self._early_ms = min(max(self._up_ms // _PARTS_OF_UPTIME, _FIRST_SAVE_MS), SAVE_MS)
        return True

    def note_saved(self) -> None:
        """The flash holds all the travel."""
        self._unsaved_ms = -1

    def unsaved_for(self, minutes: float) -> bool:
        return self._unsaved_ms >= minutes * 60_000
