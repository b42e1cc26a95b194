"""The service book: an axis's settings, its service log and its earlier parts, with the state at the last entry."""

from splinecore.preload import added_cubes, all_added_cubes, rerated
from splinecore.totals import LATER, MICRO, PEAKS, SUMS, Totals, band_floor_n, cube_root, read_totals, whole
from splinecore.upkeep import Upkeep, read_upkeep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.shapes import Book, State

MAX_EVENTS = 32
MAX_PARTS = 8
MAX_REQUESTS = 4
MAX_NOTE_BYTES = 120
MAX_SETTINGS_BYTES = 4000


def state_of(totals: Totals, upkeep: Upkeep) -> "State":
    return {"totals": totals.to_dict(), "upkeep": upkeep.to_dict()}


def read_state(record: "State") -> tuple[Totals, Upkeep]:
    return read_totals(record["totals"]), read_upkeep(record["upkeep"])


def check_note(note: str) -> str:
    if type(note) is not str or len(note.encode()) > MAX_NOTE_BYTES or min(note or " ") < " ":
        raise ValueError("a note is one line of at most %d bytes" % MAX_NOTE_BYTES)
    return note


def _check_list(name: str, entries: object, limit: int) -> None:
    if type(entries) is not list or len(entries) > limit:
        raise ValueError("%s is not a list of at most %d" % (name, limit))


def check(book: "Book") -> None:
    """Raise ValueError, KeyError or TypeError unless this is a whole book."""
    read_state(book)
    settings = book["settings"]
    if settings is not None and (type(settings) is not str or len(settings) > MAX_SETTINGS_BYTES):
        raise ValueError("the settings are not text of at most %d bytes" % MAX_SETTINGS_BYTES)
    _check_list("log", book["log"], MAX_EVENTS)
    _check_list("parts", book["parts"], MAX_PARTS)
    _check_list("requests", book["requests"], MAX_REQUESTS)
    for entry in book["log"] + book["parts"]:
        check_note(entry["event"])
        check_note(entry["note"])
        whole(entry["distance"])
        whole(entry["powered_ms"])
        whole(entry["time_s"] or 0)
        whole(entry["used_ppb"] or 0)
    for part in book["parts"]:
        check_note(part["model"])
        read_totals(part["totals"])


def _at_the_mean(totals: Totals) -> Totals:
    """A copy in which unmeasured travel that has no price yet is priced at the mean, if there is one."""
    result = totals.copy()
    result.price_rest(totals.equivalent + totals.priced_cubes, totals.known())
    return result


def _scale_loads(totals: Totals, top: int, bottom: int) -> None:
    """Multiply each sum of measured cubes by top / bottom."""
    for key in ("radial", "torque", "torque_load", "equivalent", "preload_cubes"):
        setattr(totals, key, getattr(totals, key) * top // bottom)
    totals.spectrum = {band: (pair[0], pair[1] * top // bottom) for band, pair in totals.spectrum.items()}


def _charge(totals: Totals, distance: int, cubes: int) -> None:
    """Add travel at a steady radial load."""
    band, load_un = 0, cube_root(cubes * MICRO**3 // max(distance, 1)) + 1
    while band_floor_n(band + 1) * 1e6 <= load_un:
        band += 1
    totals.charge(band, distance, cubes)
    totals.radial += cubes
    totals.preload_cubes += added_cubes(distance, cubes, totals.preload)


def _enter(totals: Totals, distance: int, load_un: int) -> None:
    _charge(totals, distance, load_un**3 * distance // MICRO**3)
    totals.peak_load = max(totals.peak_load, load_un)


def _stretched(totals: Totals, distance: int) -> Totals:
    """The measured and the priced travel at another length in all, with the same loads."""
    was = totals.known()
    if not was:
        raise ValueError("no mean load has been measured yet, so give one")
    result = totals.copy()
    _scale_loads(result, distance, was)
    result.distance = 0
    result.equivalent = 0
    bands, result.spectrum = result.spectrum, {}
    band = 0
    for band in sorted(bands):
        result.charge(band, bands[band][0] * distance // was, bands[band][1])
    if totals.priced:
        _charge(result, totals.priced * distance // was, totals.priced_cubes * distance // was)
    result.charge(band, distance - result.distance, 0)  # what the divisions cut off
    result.unmeasured = 0
    result.priced = 0
    result.priced_cubes = 0
    for key in ("unloaded", "computed", "estimated"):
        setattr(result, key, min(getattr(totals, key), distance))
    return result


def _check_range(distance: int, load_un: int) -> None:
    if whole(distance) >> 100 or whole(load_un) >> 50:
        raise ValueError("the distance or the load is out of range")


def corrected(totals: Totals, distance: int, load_un: int | None, add: bool) -> Totals:
    """Totals with `distance` fm added, or set to it: at a load in µN, or else at the mean load so far."""
    _check_range(distance, load_un or 0)
    if load_un is None and add:
        more = _stretched(totals, distance)
        for key in ("time_ms", "jumps", "unloaded", "computed", "estimated"):
            setattr(more, key, 0)
        result = merged(totals, more)
    elif load_un is None and distance:
        result = _stretched(totals, distance)
    else:
        result = _at_the_mean(totals) if add else Totals()
        result.time_ms = totals.time_ms
        result.preload = totals.preload
        if load_un is not None:
            _enter(result, distance, load_un)
    result.entered = max(0, result.distance - (totals.distance - totals.entered))
    return result


def merged(first: Totals, second: Totals) -> Totals:
    """The totals of one stretch of service followed by another."""
    first = _at_the_mean(first)
    second = rerated(_at_the_mean(second), first.preload)
    result = first.copy()
    for band, (distance, cubes) in second.spectrum.items():
        result.charge(band, distance, cubes)
    for key in SUMS:
        setattr(result, key, getattr(first, key) + getattr(second, key))
    for key in PEAKS:
        setattr(result, key, max(getattr(first, key), getattr(second, key)))
    result.last_load = second.last_load or first.last_load
    return result


def _take_lightest(totals: Totals, distance: int) -> None:
    """Take this much of the measured travel out, from the lowest band up."""
    equivalent = totals.equivalent
    for band in sorted(totals.spectrum):
        length, cubes = totals.spectrum[band]
        part = min(length, distance)
        part_cubes = cubes * part // max(length, 1)
        totals.charge(band, -part, -part_cubes)
        totals.preload_cubes = max(0, totals.preload_cubes - added_cubes(part, part_cubes, totals.preload))
        distance -= part
        if part == length:
            del totals.spectrum[band]
    for key in ("radial", "torque", "torque_load"):
        setattr(totals, key, getattr(totals, key) * totals.equivalent // max(equivalent, 1))


def repriced(totals: Totals, load_un: int, distance: int | None = None) -> Totals:
    """Totals in which travel of unknown load is charged at a load in µN, and counts as measured from then on.

    That is all the travel under `no_load` and all the unmeasured travel, or else `distance` fm of them in that order.
    What a longer distance leaves over comes from the lightest measured travel.
    """
    if distance is None:
        distance = min(totals.unloaded + totals.unmeasured, totals.distance)
        if not distance:
            raise ValueError("no travel is unmeasured or was counted under no_load, so give a distance")
    _check_range(distance, load_un)
    if not 0 < distance <= totals.distance:
        raise ValueError("the distance must be above 0, and no more than the travel so far")
    result = _at_the_mean(totals)
    unloaded = min(distance, totals.unloaded, totals.distance - totals.unmeasured)
    blind = min(distance - unloaded, totals.unmeasured)
    result.unloaded -= unloaded
    _take_lightest(result, distance - blind)
    if result.priced:
        result.priced_cubes -= result.priced_cubes * blind // result.priced
        result.priced -= blind
    result.unmeasured -= blind
    result.distance -= blind
    _enter(result, distance, load_un)
    return result


def without_peak(totals: Totals) -> Totals:
    """Totals whose peaks are struck out. The peak load falls back to the mean of the highest band below it."""
    if not (totals.peak_load or totals.peak_torque):
        raise ValueError("there is no peak to strike out")
    result = totals.copy()
    result.peak_load = 0
    for band, (distance, cubes) in totals.spectrum.items():
        # A false reading lasts for a moment, so a band that holds much of the travel is real.
        real = band_floor_n(band + 1) * 1e6 <= totals.peak_load or distance * 1000 > totals.distance
        if distance and real:
            result.peak_load = max(result.peak_load, cube_root(cubes * MICRO**3 // distance))
    measured = max(1, totals.distance - totals.unmeasured)
    result.peak_torque = min(totals.peak_torque, cube_root(totals.torque * MICRO**3 // measured))
    return result


def as_released(totals: Totals) -> Totals:
    """Version-1 totals that give the same life. Those charge unmeasured travel at the mean, and know no preload."""
    result = totals.copy()
    if totals.priced or totals.preload_cubes:
        if result.unmeasured == result.distance:  # a mean needs some measured travel: 1 nm
            result.unmeasured -= min(result.unmeasured, MICRO)
        measured = result.distance - result.unmeasured
        outside = (totals.equivalent + totals.priced_cubes) * measured // totals.known()
        if totals.equivalent:
            _scale_loads(result, outside, totals.equivalent)
        else:
            result.radial = outside
            result.equivalent = outside
            result.spectrum = {0: (measured, outside)}
        added = all_added_cubes(totals) * measured // totals.known()
        result.equivalent += added
        for band, (distance, cubes) in list(result.spectrum.items()):
            result.spectrum[band] = distance, cubes + added * distance // measured
    for key in LATER:
        setattr(result, key, 0)
    return result
