"""The totals of one part: whole numbers in physical units, free of ratings and factors."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from splinecore.shapes import StoredTotals

FM_PER_KM = 10**18
MICRO = 10**6
BANDS = 72
_FIRST_SUMS = (
    "distance",  # fm
    "unmeasured",  # fm of the distance without a valid reading
    "entered",  # fm of the distance that a correction entered, so not timed
    "radial",  # Σ P³·ds in N³·fm
    "torque",  # Σ T³·ds in (N·m)³·fm
    "torque_load",  # Σ (k_T·T)³·ds in N³·fm, with the k_T of the time
    "equivalent",  # Σ P_E³·ds in N³·fm
    "time_ms",  # powered time
    "jumps",  # impossible steps
)
_LATER_SUMS = (
    "priced",  # fm of the unmeasured distance that has its price. The rest is charged at the mean.
    "priced_cubes",  # that price: Σ P_E³·ds in N³·fm
    "unloaded",  # fm of the measured distance that ran under `no_load`
    "computed",  # fm of the distance whose load came from motion
    "preload_cubes",  # what `preload` adds to `equivalent`
    "estimated",  # fm of the distance for which that was estimated from the spectrum
)
SUMS = _FIRST_SUMS + _LATER_SUMS
PEAKS = ("peak_load", "peak_torque", "top_speed")  # µN, µN·m, mm/s
LATEST = ("last_load", "preload")  # µN: the cubic mean of the last strokes; the nut's preload
FIELDS = SUMS + PEAKS + LATEST
LATER = _LATER_SUMS + LATEST  # version 1 lacks these, and they are stored only when they are not 0


def whole(value: object) -> int:
    """The value, if it is a whole number that a total can be."""
    if type(value) is not int or value < 0 or value >> 200:
        raise ValueError("a total is not a whole number in range")
    return value


def ratio(top: int, bottom: int) -> float:
    """top / bottom for integers that are themselves too large for single precision."""
    while top >> 120 or bottom >> 120:
        top, bottom = top >> 8, bottom >> 8
    return top / max(bottom, 1)


def cubic_mean(cubes: int, distance: int) -> float:
    """The load of a stretch, from its Σ P³·ds."""
    return math.pow(ratio(cubes, distance), 1 / 3)


def cube_root(value: int) -> int:
    """Rounded down. In integers, so that a board and a PC store the same."""
    bit = 1
    while bit * bit * bit <= value:
        bit <<= 8
    root = bit
    while root and root * root * root > value:
        root = (2 * root + value // (root * root)) // 3
    return root


def band_floor_n(band: int) -> float:
    """Where a spectrum band starts: 0, 1, 1.5, 2, 3, 4, 6 N and so on. It ends where the next starts."""
    return (1 << (band - 1) // 2) * (1.0 if band % 2 else 1.5) if band else 0.0


class Totals:
    """`spectrum` maps a band to its (distance, Σ P_E³·ds)."""

    def __init__(self) -> None:
        self.distance = 0
        self.unmeasured = 0
        self.entered = 0
        self.radial = 0
        self.torque = 0
        self.torque_load = 0
        self.equivalent = 0
        self.time_ms = 0
        self.jumps = 0
        self.peak_load = 0
        self.peak_torque = 0
        self.top_speed = 0
        self.priced = 0
        self.priced_cubes = 0
        self.unloaded = 0
        self.computed = 0
        self.preload_cubes = 0
        self.estimated = 0
        self.last_load = 0
        self.preload = 0
        self.spectrum: dict[int, tuple[int, int]] = {}

    def charge(self, band: int, distance: int, cubes: int) -> None:
        """Add measured travel and its Σ P_E³·ds."""
        self.distance += distance
        self.equivalent += cubes
        before = self.spectrum.get(band, (0, 0))
        self.spectrum[band] = before[0] + distance, before[1] + cubes

    def price_rest(self, cubes: int, distance: int) -> None:
        """Price the unmeasured travel that has no price yet, like a stretch with this Σ P_E³·ds."""
        if distance and self.unmeasured > self.priced:
            self.priced_cubes += (self.unmeasured - self.priced) * cubes // distance
            self.priced = self.unmeasured

    def known(self) -> int:
        """The distance with a load: measured, or priced."""
        return self.distance - self.unmeasured + self.priced

    def copy(self) -> "Totals":
        other = Totals()
        for key in FIELDS:
            setattr(other, key, getattr(self, key))
        other.spectrum = self.spectrum.copy()
        return other

    def to_dict(self, spectrum: bool = True) -> "StoredTotals":
        bands = sorted(self.spectrum) if spectrum else []
        stored: StoredTotals = {
            "distance": self.distance,
            "unmeasured": self.unmeasured,
            "entered": self.entered,
            "radial": self.radial,
            "torque": self.torque,
            "torque_load": self.torque_load,
            "equivalent": self.equivalent,
            "time_ms": self.time_ms,
            "jumps": self.jumps,
            "peak_load": self.peak_load,
            "peak_torque": self.peak_torque,
            "top_speed": self.top_speed,
            "spectrum": [[band] + list(self.spectrum[band]) for band in bands],
        }
        for key in LATER:
            if getattr(self, key):
                stored[key] = getattr(self, key)  # type: ignore[literal-required]
        return stored


def read_totals(values: "StoredTotals") -> Totals:
    """The inverse of `to_dict`. Raises ValueError, KeyError or TypeError for anything else."""
    totals = Totals()
    by_name: Mapping[str, object] = values
    for key in FIELDS:
        setattr(totals, key, whole(by_name.get(key, 0) if key in LATER else by_name[key]))
    for band, distance, cubes in values["spectrum"]:
        if whole(band) >= BANDS:
            raise ValueError("a spectrum band is out of range")
        totals.spectrum[band] = whole(distance), whole(cubes)
    if max(totals.unmeasured, totals.entered) > totals.distance or totals.priced > totals.unmeasured:
        raise ValueError("a part of the distance exceeds the whole")
    return totals
