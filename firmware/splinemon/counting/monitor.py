"""Monitor: one axis's life count, from raw sensor counts to a status."""

from array import array

from splinecore.status import finish, status_steps
from splinecore.totals import Totals
from splinecore.upkeep import Upkeep
from splinemon.compat import const, disable_irq, enable_irq
from splinemon.counting import kernel as k
from splinemon.counting import readout
from splinemon.counting.gains import Gains
from splinemon.counting.wrapping import advanced

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import Settings, Status, Steps

    Words = array[int] | memoryview[int]

NO_READING = k.NO_READING


class Snapshot:
    """A Monitor's state at one moment. `sample` is the number of the first sample that is not in the totals."""

    def __init__(self, totals: Totals, upkeep: Upkeep, sample: int) -> None:
        self.totals = totals
        self.upkeep = upkeep
        self.sample = sample


def _new_results() -> "array[int]":
    return array("i", bytes(4 * k.SUMS_END))


class Monitor:
    """Counts travel and fatigue. It has no clock and no storage; a Device adds them.

    `update(position, load, torque)` takes raw integer counts of up to 32 bits: 0 for a sensor that the axis
    lacks, NO_READING for one that has failed. It allocates nothing, so it may run in an interrupt handler. Every
    other method reads or changes the kernel's words with interrupts off, and so never meets half an update.

    `buffer_samples`, a power of two, is how many raw samples are kept for the PC, at 16 bytes each.
    """

    def __init__(self, settings: "Settings | None", buffer_samples: int = 128) -> None:
        if buffer_samples < 1 or buffer_samples & (buffer_samples - 1):
            raise ValueError("buffer_samples must be a power of two")
        kernel = k.Kernel("i", bytes(4 * (k.RING + k.SAMPLE_WORDS * buffer_samples)))
        self.update: Callable[[int, int, int], object] = kernel.update  # type: ignore[misc]
        words = memoryview(kernel)
        words[k.RING_MASK] = buffer_samples - 1
        words[k.LOAD + 1] = k.WORD
        words[k.TORQUE + 1] = k.WORD
        for value in range(1, 128):
            words[k.BIT_LENGTHS + value] = words[k.BIT_LENGTHS + value // 2] + 1
        self.words = words
        self.settings: Settings | None = None
        self.base = Totals()  # everything that is no longer in the kernel's sums
        self.upkeep = Upkeep()
        self.located = False
        self._gains: Gains | None = None
        self._slope = 0
        self._missing: tuple[int | None, int | None] = (NO_READING, NO_READING)
        self._taken: tuple[array[int], Gains] | None = None  # sums on their way from the kernel to `base`
        if settings is not None:
            self.configure(settings)

    def configure(self, settings: "Settings") -> None:
        """Use other settings from the next sample on. Bad ones raise ValueError and change nothing."""
        gains = Gains(settings)
        same_counter = self.settings is not None and self.settings["position"] == settings["position"]
        constants = list(gains.words.items())
        results = self._start_taking()
        state = disable_irq()  # no sample may fall between the old sums and the new gains
        try:
            self._copy_results(results, True)
            self.settings = settings
            self._gains = gains
            for index, value in constants:
                self.words[index] = value
            self._keep_place(same_counter, gains.slope)
        finally:
            enable_irq(state)
        self._absorb()

    def _keep_place(self, same_counter: bool, slope: int) -> None:
        """After a change of settings, go on from the same place on the stroke, if that is still known."""
        assert self.settings
        words, position = self.words, self.settings["position"]
        tracking = self.located and self._slope
        self._slope = slope
        if not same_counter:
            self.rehome()
        elif tracking:
            words[k.SLOPE] = slope
        elif not position["absolute"]:  # the travel goes on, but where is not known
            self._lose_place()
        elif words[k.FRESH]:
            self.rehome()
        else:
            self.locate(self._absolute_extension(position["zero_counts"]))

    def _absolute_extension(self, zero_counts: int) -> int:
        """At the last sample of an absolute counter, taking the wrap that lies nearest the middle of the stroke."""
        words = self.words
        middle = words[k.STROKE] // 2
        counts = words[k.LAST] - zero_counts
        if words[k.REVERSED]:
            counts = -counts
        return ((counts - middle + words[k.HALF]) & words[k.MASK]) - words[k.HALF] + middle

    def _lose_place(self) -> None:
        self.located = False
        self.words[k.SLOPE] = 0

    def rehome(self, position_mm: float | None = None) -> None:
        """The position counter was set to a new value: the next sample is no travel.

        `position_mm` is where the axis is then. Without it, an axis with `absolute = false` no longer knows.
        """
        if self.settings is None:
            return
        words, position = self.words, self.settings["position"]
        counts = None if position_mm is None else round(position_mm / position["mm_per_count"])
        state = disable_irq()
        try:
            words[k.FRESH] = 2
            if counts is not None:
                self.locate(counts)
            elif position["absolute"]:
                middle = words[k.STROKE] // 2
                away = -middle if words[k.REVERSED] else middle
                words[k.LAST] = (position["zero_counts"] + away) & words[k.MASK]
                self.locate(middle)
                words[k.FRESH] = 1
            else:
                self._lose_place()
        finally:
            enable_irq(state)

    def locate(self, counts: int) -> None:
        """The last sample was taken this many counts from position 0. Allocates nothing."""
        self.words[k.EXTENSION] = counts & k.WORD
        self.words[k.SLOPE] = self._slope
        self.located = True

    def overloaded(self) -> bool:
        """By a sample since the last fold. Allocates nothing."""
        return self._gains is not None and _overloaded(self.words, self._gains)

    def jumped(self) -> bool:
        """Whether a step since the last fold was impossible. Allocates nothing."""
        return self.words[k.JUMPS] > 0

    def leave_to_channels(self, load: bool, torque: bool) -> None:
        """A Channel judges these sensors, so their missing readings do not make the Monitor `blind`."""
        self._missing = (None if load else NO_READING, None if torque else NO_READING)

    def blind(self) -> bool:
        """Whether the last sample lacked a reading that no Channel answers for."""
        words = self.words
        at = k.RING + k.SAMPLE_WORDS * (advanced(words[k.HEAD], -1) & words[k.RING_MASK])
        return words[at + 2] == self._missing[0] or words[at + 3] == self._missing[1]

    def _copy_results(self, results: "array[int]", clear: bool) -> None:
        words: Any = self.words
        state = disable_irq()
        try:
            k.copy_results(words, results)  # type: ignore[arg-type]
            if clear:
                k.clear_sums(words)
        finally:
            enable_irq(state)

    def _latch(self, results: "array[int]", gains: Gains) -> None:
        if _overloaded(results, gains):
            self.upkeep.latch("overload")
        if results[k.JUMPS]:
            self.upkeep.latch("position_fault")

    def _start_taking(self) -> "array[int]":
        """An empty place for the kernel's sums, where they are found even if Ctrl-C cuts their way short."""
        self._absorb()
        results = _new_results()
        if self._gains:
            self._taken = results, self._gains
        return results

    def _absorb(self) -> None:
        if self._taken is None:
            return
        results, gains = self._taken
        self._latch(results, gains)
        totals = self.base.copy()
        finish(readout.add_sums(totals, bytes(results), gains.readout_scales))
        self.base = totals  # MicroPython looks for Ctrl-C at branches, and there is none between these lines
        self._taken = None

    def fold(self) -> None:
        """Empty the kernel's sums into `base`, so that the totals can be changed."""
        self._copy_results(self._start_taking(), True)
        self._absorb()

    def adopt(self, totals: Totals, upkeep: Upkeep) -> None:
        """Go on from this state. What the kernel has counted since the last fold comes on top."""
        self.base = totals
        self.upkeep = upkeep

    def snapshot_steps(self) -> "Steps[Snapshot]":
        """The state as it is at the first step."""
        self._absorb()
        results, gains, live = _new_results(), self._gains, self.upkeep
        self._copy_results(results, False)
        if gains:
            self._latch(results, gains)
        totals, upkeep = self.base.copy(), live.copy()
        if gains:
            yield from readout.add_sums(totals, bytes(results), gains.readout_scales)
        upkeep.roll(totals)
        live.marks = upkeep.marks
        return Snapshot(totals, upkeep, results[k.HEAD])

    def status_steps(self, totals: Totals, upkeep: Upkeep, faults: list[str]) -> "Steps[Status]":
        if self.blind():
            faults = faults + ["sensor_fault"]
        status = yield from status_steps(totals, upkeep, self.settings, faults)
        extension, stroke = self.words[k.EXTENSION], self.words[k.STROKE]
        astray = stroke + stroke // 8 < extension <= k.WORD - stroke // 8
        status["full_extension_assumed"] = bool(self._slope) and (astray or not self.located)
        return status

    def totals(self) -> Totals:
        """The exact totals."""
        return finish(self.snapshot_steps()).totals

    def status(self) -> "Status":
        """A dict with the status keys. Unlike `update`, this allocates and takes milliseconds."""
        snapshot = finish(self.snapshot_steps())
        return finish(self.status_steps(snapshot.totals, snapshot.upkeep, []))

    def add_time(self, ms: int) -> None:
        """Count powered time, for the hours left and the age of the grease. A Device does this itself."""
        self.base.time_ms += ms

    def note_speed(self, mm_s: int) -> None:
        self.base.top_speed = max(self.base.top_speed, mm_s)


def _overloaded(words: "Words", gains: Gains) -> bool:
    load_limit, torque_limit = gains.overload
    return words[k.CLIPPED] > 0 or words[k.PEAK_LOAD] > load_limit or words[k.PEAK_TORQUE] > torque_limit
