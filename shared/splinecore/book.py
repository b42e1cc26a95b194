"""The service book: an axis's settings, its service log and its earlier parts, with the state at the last entry."""

from splinecore.totals import PEAKS, SUMS, Totals, band_floor_n, read_totals, whole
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


def _stretched(totals: Totals, measured: int) -> Totals:
    """The measured travel at another length, with the same loads."""
    was = totals.distance - totals.unmeasured
    if not was:
        raise ValueError("no mean load has been measured yet, so give one")
    result = totals.copy()
    result.distance = totals.unmeasured
    result.equivalent = 0
    result.spectrum = {}
    result.radial = totals.radial * measured // was
    result.torque = totals.torque * measured // was
    result.torque_load = totals.torque_load * measured // was
    band = 0
    for band in sorted(totals.spectrum):
        distance, cubes = totals.spectrum[band]
        result.charge(band, distance * measured // was, cubes * measured // was)
    result.charge(band, totals.unmeasured + measured - result.distance, 0)  # what the divisions cut off
    return result


def corrected(totals: Totals, distance: int, load_un: int | None, add: bool) -> Totals:
    """Totals with `distance` fm added, or set to it: at a load in µN, or else at the mean load so far."""
    if whole(distance) >> 100 or whole(load_un or 0) >> 50:
        raise ValueError("the distance or the load is out of range")
    if load_un is None and (distance or add):
        result = _stretched(totals, distance + (totals.distance - totals.unmeasured if add else 0))
        if not add:
            result.distance = distance
            result.unmeasured = 0
    else:
        result = totals.copy() if add else Totals()
        result.time_ms = totals.time_ms
        if load_un is not None:
            band, cubes = 0, load_un**3 * distance // 10**18
            while band_floor_n(band + 1) * 1e6 <= load_un:
                band += 1
            result.charge(band, distance, cubes)
            result.radial += cubes
            result.peak_load = max(result.peak_load, load_un)
    result.entered = max(0, result.distance - (totals.distance - totals.entered))
    return result


def merged(first: Totals, second: Totals) -> Totals:
    """The totals of one stretch of service followed by another."""
    result = first.copy()
    for band, (distance, cubes) in second.spectrum.items():
        result.charge(band, distance, cubes)
    for key in SUMS:
        setattr(result, key, getattr(first, key) + getattr(second, key))
    for key in PEAKS:
        setattr(result, key, max(getattr(first, key), getattr(second, key)))
    return result
