"""Monitor: one axis's life count, from raw sensor counts to a status."""

from array import array

from splinecore.status import finish, status_steps
from splinecore.totals import MICRO, Totals, cube_root
from splinecore.upkeep import Upkeep
from splinemon.compat import const, disable_irq, enable_irq
from splinemon.counting import kernel as k
from splinemon.counting import readout
from splinemon.counting.gains import Gains
from splinemon.counting.wrapping import advanced, elapsed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from splinecore.shapes import Settings, Status, Steps
    from splinemon.counting.stage import Stage

    Words = array[int] | memoryview[int]

NO_READING = k.NO_READING
PAYLOAD = const(0)  # places in Monitor.inputs
SIDE_LOAD = const(1)


class Snapshot:
    """A Monitor's state at one moment. `sample` is the number of the first sample that is not in the totals."""

    def __init__(self, totals: Totals, upkeep: Upkeep, sample: int) -> None:
        self.totals = totals
        self.upkeep = upkeep
        self.sample = sample


def _new_results() -> "array[int]":
    return array("i", bytes(4 * k.SUMS_END))


class Monitor:
    """Counts travel and fatigue. It keeps no time and has no storage; a Device adds them.

    `update(position, load, torque)` takes raw integer counts of up to 32 bits: 0 for a sensor that the axis
    lacks, NO_READING for one that has failed. It allocates nothing, so it may run in an interrupt handler. Every
    other method reads or changes the kernel's words with interrupts off, and so never meets half an update.

    `buffer_samples`, a power of two, is how many raw samples are kept for the PC, at 16 bytes each.

    `clock` gives the time of a sample in µs, and may wrap at 2**30. Only a load from motion needs it, and the board's
    own serves if none is given. With a motion load, a side load or a preload, `configure` puts another function in
    the place of `update`, so look it up again afterwards.
    """

    def __init__(
        self, settings: "Settings | None", buffer_samples: int = 128, clock: "Callable[[], int] | None" = None
    ) -> None:
        if buffer_samples < 1 or buffer_samples & (buffer_samples - 1):
            raise ValueError("buffer_samples must be a power of two")
        kernel = k.Kernel("i", bytes(4 * (k.RING + k.SAMPLE_WORDS * buffer_samples)))
        self.update: Callable[[int, int, int], object] = kernel.update  # type: ignore[misc]
        self._count = self.update
        self.clock = clock
        self.stage: Stage | None = None  # what works out the load, before the kernel
        self.inputs = [0, NO_READING]
        self.sides: array[int] | None = None  # the side load's raw counts, beside the kernel's ring
        words = memoryview(kernel)
        words[k.LEAST_STROKE] = 1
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
        self._missing: list[int | None] = [NO_READING] * 3
        self._taken: tuple[array[int], Gains] | None = None  # sums on their way from the kernel to `base`
        if settings is not None:
            self.configure(settings)

    def configure(self, settings: "Settings") -> None:
        """Use other settings from the next sample on. Bad ones raise ValueError and change nothing."""
        gains = Gains(settings)
        same_counter = self.settings is not None and self.settings["position"] == settings["position"]
        stage = None
        if gains.staged:
            from splinemon.counting.stages import build  # it takes heap only on an axis that needs it

            if "side_load" in settings and not self.sides:
                self.sides = array("i", bytes(4 * (self.words[k.RING_MASK] + 1)))
            stage = build(settings, gains, self.words, self._count, self.inputs, self.sides, self.clock)
            gains.words[k.BLIND] = 1  # a sample that goes round the stage has no true load
        old = self._gains
        if not old or any(old.scales[key] != gains.scales[key] for key in ("stroke", "range_bits")):
            gains.words.update(_pricing_words(self.totals().last_load if old else self.base.last_load, gains))
        constants = list(gains.words.items())
        gains.words = {
            key: gains.words[key] for key in (k.TICK_MASK, k.BLOCK)
        }  # the rest would only take heap
        results = self._start_taking()
        state = disable_irq()  # no sample may fall between the old sums and the new gains
        try:
            if self.stage:
                self.stage.retire()
            self._copy_results(results, True)
            self.settings = settings
            self._gains = gains
            self.stage = stage
            self.update = stage.update if stage else self._count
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
            if self.stage:
                self.stage.flush()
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

    def locate_reading(self, counts: int, position: int) -> None:
        """As `locate`, for a reading of the counter that may still be on its way to the kernel."""
        words = self.words
        if words[k.FRESH]:
            words[k.LAST] = position & words[k.MASK]
            words[k.FRESH] = 1
        ahead = (advanced(elapsed(words[k.LAST], position), words[k.HALF]) & words[k.MASK]) - words[k.HALF]
        self.locate(counts + ahead if words[k.REVERSED] else counts - ahead)

    def offer_clock(self, ticks_us: "Callable[[], int]") -> None:
        """Use this clock, unless the Monitor was made with one."""
        self.clock = self.clock or ticks_us
        if self.stage:
            self.stage.clock = self.clock

    def last_position(self) -> int:
        """The counter's reading that the kernel has counted up to."""
        return self.words[k.LAST]

    def set_payload(self, on: bool) -> None:
        """Whether the masses with `carried = "payload"` are on board, from the next sample on. Allocates nothing."""
        self.inputs[PAYLOAD] = 1 if on else 0

    def payload(self) -> bool:
        return self.inputs[PAYLOAD] == 1

    def set_side_load(self, counts: int) -> None:
        """The side load sensor's raw counts or NO_READING, from the next sample on. Allocates nothing."""
        self.inputs[SIDE_LOAD] = counts

    def has_side_load(self) -> bool:
        return self.settings is not None and "side_load" in self.settings

    def readings(self, name: str) -> "tuple[Words, list[int]]":
        """The words that hold a sensor's raw counts; and there the place of sample 0, the stride and the mask."""
        mask = self.words[k.RING_MASK]
        if name == "side_load" and self.sides:
            return self.sides, [0, 1, mask]
        return self.words, [k.RING + (2 if name == "load" else 3), k.SAMPLE_WORDS, mask]

    def count_strokes(self, least_counts: int, long_counts: int) -> None:
        """Set what the kernel's SHORT_STROKES and LONG_STROKES count. Less than the least is dither."""
        self.words[k.LEAST_STROKE] = min(max(1, least_counts), k.WORD)
        self.words[k.LONG_STROKE] = min(long_counts, k.WORD)

    def mark_unloaded(self, counts: int) -> None:
        """This much more travel was counted under `no_load`, so that it can be re-priced."""
        if self._gains:
            self.base.unloaded += counts * self._gains.scales["step_fm"]

    def overloaded(self) -> bool:
        """By a sample since the last fold. Allocates nothing."""
        return self._gains is not None and _overloaded(self.words, self._gains)

    def jumped(self) -> bool:
        """Whether a step since the last fold was impossible. Allocates nothing."""
        return self.words[k.JUMPS] > 0

    def leave_to_channels(self, load: bool, torque: bool, side_load: bool = False) -> None:
        """A Channel judges these sensors, so their missing readings do not make the Monitor `blind`."""
        self._missing = [None if judged else NO_READING for judged in (load, torque, side_load)]

    def blind(self) -> bool:
        """Whether the last sample lacked a reading that no Channel answers for."""
        words = self.words
        slot = advanced(words[k.HEAD], -1) & words[k.RING_MASK]
        if self.sides and self.has_side_load() and self.sides[slot] == self._missing[2]:
            return True
        at = k.RING + k.SAMPLE_WORDS * slot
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
        finish(readout.add_sums(totals, bytes(results), gains))
        if totals.preload != gains.preload and totals.distance != self.base.distance:
            totals = _rated(self.base, gains).copy()  # totals that were adopted under other settings
            finish(readout.add_sums(totals, bytes(results), gains))
        self.base = totals  # MicroPython looks for Ctrl-C at branches, and there is none between these lines
        self._taken = None

    def fold(self) -> None:
        """Empty the kernel's sums into `base`, so that the totals can be changed."""
        self._copy_results(self._start_taking(), True)
        self._absorb()

    def adopt(self, totals: Totals, upkeep: Upkeep) -> None:
        """Go on from this state. What the kernel has counted since the last fold comes on top."""
        totals.price_rest(totals.equivalent + totals.priced_cubes, totals.known())
        if totals.known() and not totals.last_load:  # a version-1 record, or an entered history
            totals.last_load = cube_root(
                (totals.equivalent + totals.priced_cubes) * MICRO**3 // totals.known()
            )
        self.base = totals
        self.upkeep = upkeep
        if self._gains and not self.words[k.OLD + 2] + self.words[k.NEW + 2]:
            seed = list(_pricing_words(totals.last_load, self._gains).items())
            state = disable_irq()
            try:
                for index, value in seed:
                    self.words[index] = value
            finally:
                enable_irq(state)

    def snapshot_steps(self) -> "Steps[Snapshot]":
        """The state as it is at the first step."""
        self._absorb()
        results, gains, live = _new_results(), self._gains, self.upkeep
        self._copy_results(results, False)
        if gains:
            self._latch(results, gains)
            self.base = _rated(self.base, gains)
        totals, upkeep = self.base.copy(), live.copy()
        if gains:
            yield from readout.add_sums(totals, bytes(results), gains)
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


def _pricing_words(last_load: int, gains: Gains) -> dict[int, int]:
    """The kernel's memory of recent loads, afresh: as if a block had run at `last_load` µN, if that is known."""
    words = {index: 0 for index in range(k.BLOCK_AT, k.SUMS)}
    words[k.PHASE] = gains.words[k.TICK_MASK]  # the first measured step is a tick
    if last_load:
        block = readout.block_at(last_load, gains.words[k.BLOCK], gains.scales["range_bits"])
        for i in range(3):
            words[k.OLD + i] = block[i]
            words[k.FIRST + i] = block[i]
    return words


def _rated(totals: Totals, gains: Gains) -> Totals:
    """The totals under the preload of these gains."""
    if totals.preload == gains.preload:
        return totals
    from splinecore.preload import rerated

    return rerated(totals, gains.preload)


def _overloaded(words: "Words", gains: Gains) -> bool:
    load_limit, torque_limit = gains.overload
    return words[k.CLIPPED] > 0 or words[k.PEAK_LOAD] > load_limit or words[k.PEAK_TORQUE] > torque_limit
