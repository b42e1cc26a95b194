"""SavePolicy: when the totals are looked over, and when the flash may be written."""

from splinemon.compat import const

SAVE_MS = const(55000)  # leaves room for the save itself within a minute


class SavePolicy:
    """A flash write stalls the CPU. So unless the board is `standalone`, it waits for a standstill."""

    def __init__(self, standalone: bool, standstill_ms: int) -> None:
        self._standalone = standalone
        self._standstill_ms = standstill_ms
        self._still_ms = 0
        self._review_ms = 0
        self._overloaded = False
        self.waiting = False  # a change has been found, and not yet written

    def tick(self, ms: int, moved: bool, overloaded: bool) -> None:
        self._review_ms = min(self._review_ms + ms, SAVE_MS)
        self._still_ms = 0 if moved else min(self._still_ms + ms, self._standstill_ms)
        if overloaded != self._overloaded:  # saved at once: after a crash, the power often goes
            self._overloaded = overloaded
            self.hurry()

    def hurry(self) -> None:
        self._review_ms = SAVE_MS

    def may_write(self, moved_since_tick: bool) -> bool:
        return self._standalone or (self._still_ms >= self._standstill_ms and not moved_since_tick)

    def start_review(self) -> bool:
        """Whether it is time to look for a change. If so, the next time is counted from now."""
        due = self._review_ms == SAVE_MS
        if due:
            self._review_ms = 0
        return due

    def note_waiting(self, waiting: bool) -> None:
        self.waiting = waiting
