"""What a nut's preload adds to the totals. The sums of the outside load are kept free of it."""

from splinecore.life import preloaded
from splinecore.totals import MICRO, Totals, cubic_mean


def added_cube(load_n: float, preload_n: float) -> float:
    """What the preload adds to the cube of a load.

    >>> added_cube(0, 10), added_cube(30, 10)
    (1000.0, 0)
    """
    return preloaded(load_n, preload_n) ** 3 - load_n**3


def added_cubes(distance: int, cubes: int, preload: int) -> int:
    """What a preload in µN adds to the Σ P_E³·ds of a stretch, if its load was steady."""
    if not (preload and distance):
        return 0
    return int(max(0, added_cube(cubic_mean(cubes, distance), preload / MICRO)) * 2**20) * distance >> 20


def rerated(totals: Totals, preload: int) -> Totals:
    """The totals under another preload in µN, estimated band by band. Without a spectrum, from the mean."""
    if preload == totals.preload:
        return totals
    result = totals.copy()
    measured = totals.distance - totals.unmeasured
    bands = list(totals.spectrum.values()) or [(measured, totals.equivalent)]
    result.preload = preload
    result.preload_cubes = sum(added_cubes(distance, cubes, preload) for distance, cubes in bands)
    result.estimated = measured if preload else 0
    return result


def all_added_cubes(totals: Totals) -> int:
    """Over the measured and the priced travel."""
    return totals.preload_cubes + added_cubes(totals.priced, totals.priced_cubes, totals.preload)
