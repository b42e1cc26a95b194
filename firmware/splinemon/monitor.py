"""Monitor: one axis's life count, from raw sensor counts to a status."""

from splinecore.status import finish, status_steps
from splinecore.totals import Totals
from splinecore.upkeep import Upkeep
from splinemon import kernel as k
from splinemon import readout
from splinemon.compat import release

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.model import Json
    from splinecore.status import Steps

NO_READING = k.NO_READING


class Monitor:
    """Counts travel and fatigue. It has no clock and no storage; a Device adds them.

    `update(position, load, torque)` takes raw integer counts of up to 32 bits: 0 for a sensor that the axis
    lacks, NO_READING for one that has failed. It allocates nothing, so it may run in an interrupt handler.

    `buffer_samples`, a power of two, is how many raw samples are kept for the PC, at 16 bytes each.
    """

    def __init__(self, settings: "Json | None", buffer_samples: int = 128) -> None:
        if buffer_samples < 1 or buffer_samples & buffer_samples - 1:
            raise ValueError("buffer_samples must be a power of two")
        kernel = k.Kernel("i", bytes(4 * (k.RING + 4 * buffer_samples)))
        self.update: Callable[[int, int, int], object] = kernel.update
        self.words = words = memoryview(kernel)
        words[k.RING_MASK] = buffer_samples - 1
        words[k.LOAD + 1] = words[k.TORQUE + 1] = k.WORD
        for value in range(1, 128):
            words[k.BIT_LENGTHS + value] = words[k.BIT_LENGTHS + value // 2] + 1
        self.settings: Json | None = None
        self.base = Totals()  # everything that is no longer in the kernel's sums
        self.upkeep = Upkeep()
        self.located = False
        self.missing: list[int | None] = [NO_READING, NO_READING]  # None where a Channel judges the sensor
        self.scales: tuple[int, int, int] | None = None  # fm a count, range bits, k_T
        self.taken: bytes | None = None  # sums on their way from the kernel to `base`
        self.slope = 0
        self.overload = (k.WORD, k.WORD)
        if settings is not None:
            self.configure(settings)

    def configure(self, settings: "Json") -> None:
        """Use other settings from the next sample on. Bad ones raise ValueError and change nothing."""
        from splinemon.tuning import tune

        release("tuning")
        tune(self, settings)

    def rehome(self, position_mm: float | None = None) -> None:
        """The position counter was set to a new value: the next sample is no travel.

        `position_mm` is where the axis is then. Without it, an axis with `absolute = false` no longer knows.
        """
        if self.settings is None:
            return
        words, position = self.words, self.settings["position"]
        words[k.FRESH] = 2
        if position_mm is not None:
            self.locate(round(position_mm / position["mm_per_count"]))
        elif position["absolute"]:
            middle = words[k.STROKE] // 2
            words[k.LAST] = (
                position["zero_counts"] + (-middle if words[k.REVERSED] else middle) & words[k.MASK]
            )
            self.locate(middle)
            words[k.FRESH] = 1
        else:
            self.located = False
            words[k.SLOPE] = 0

    def locate(self, counts: int) -> None:
        """The last sample was taken this many counts from position 0. Allocates nothing."""
        self.words[k.EXTENSION] = counts & k.WORD
        self.words[k.SLOPE] = self.slope
        self.located = True

    def overloaded(self) -> bool:
        """By a sample since the last fold. Allocates nothing."""
        words, limits = self.words, self.overload
        return words[k.CLIPPED] > 0 or words[k.PEAK_LOAD] > limits[0] or words[k.PEAK_TORQUE] > limits[1]

    def blind(self) -> bool:
        """Whether the last sample lacked a reading that no driver answers for."""
        words = self.words
        at = k.RING + 4 * (words[k.HEAD] - 1 & words[k.RING_MASK])
        return words[at + 2] == self.missing[0] or words[at + 3] == self.missing[1]

    def latch(self) -> None:
        if self.overloaded():
            self.upkeep.latch("overload")
        if self.words[k.JUMPS]:
            self.upkeep.latch("position_fault")

    def snapshot_steps(self) -> "Steps[tuple[Totals, Upkeep]]":
        """The totals and the upkeep as they are at the first step."""
        self.latch()
        parts = self.taken, bytes(self.words[k.SUMS : k.SUMS_END])
        scales, live = self.scales, self.upkeep
        totals, upkeep = self.base.copy(), live.copy()
        for sums in parts:
            if sums and scales:
                yield from readout.add_sums(totals, sums, scales)
        upkeep.roll(totals)
        live.marks = upkeep.marks
        return totals, upkeep

    def status_steps(self, totals: Totals, upkeep: Upkeep, faults: list[str]) -> "Steps[Json]":
        status = yield from status_steps(
            totals, upkeep, self.settings, faults + ["sensor_fault"] * self.blind()
        )
        extension, stroke = self.words[k.EXTENSION], self.words[k.STROKE]
        astray = stroke + (stroke >> 3) < extension <= k.WORD - (stroke >> 3)
        status["full_extension_assumed"] = bool(self.slope) and (astray or not self.located)
        return status

    def totals(self) -> Totals:
        """The exact totals."""
        return finish(self.snapshot_steps())[0]

    def status(self) -> "Json":
        """A dict with the status keys. Unlike `update`, this allocates and takes milliseconds."""
        totals, upkeep = finish(self.snapshot_steps())
        return finish(self.status_steps(totals, upkeep, []))

    def add_time(self, ms: int) -> None:
        """Count powered time, for the hours left and the age of the grease. A Device does this itself."""
        self.base.time_ms += ms
