"""A board's service log and earlier parts: in everyday units, and in words."""

from typing import NotRequired, TypedDict

from splinecore.shapes import EarlierPart, Event, History
from splinecore.status import mean_loads, status_of
from splinecore.totals import FM_PER_KM, MICRO, read_totals
from splinelife.wording.figures import figure, percent
from splinelife.wording.times import iso_time, when


class Entry(TypedDict):
    event: str
    time_utc: str | None
    powered_h: float
    distance_km: float
    life_used: float | None
    note: str
    new_distance_km: NotRequired[float]
    new_life_used: NotRequired[float | None]
    done_utc: NotRequired[str | None]
    undid: NotRequired[str]
    alarms: NotRequired[list[str]]


class PartEntry(Entry):
    model: str
    mean_load_n: float | None
    peak_load_n: float
    entered_km: float
    unmeasured_km: float
    computed_km: float


class ServiceLog(TypedDict):
    """What `splinelife history --json` prints. Both lists start with the oldest."""

    events: list[Entry]
    parts: list[PartEntry]


def log_entry(event: Event) -> Entry:
    entry: Entry = {
        "event": event["event"],
        "time_utc": iso_time(event["time_s"]),
        "powered_h": event["powered_ms"] / 3.6e6,
        "distance_km": event["distance"] / FM_PER_KM,
        "life_used": None if event["used_ppb"] is None else event["used_ppb"] / 1e9,
        "note": event["note"],
    }
    if "new_distance" in event:
        entry["new_distance_km"] = event["new_distance"] / FM_PER_KM
    if "new_used_ppb" in event:
        entry["new_life_used"] = None if event["new_used_ppb"] is None else event["new_used_ppb"] / 1e9
    if "done_s" in event:
        entry["done_utc"] = iso_time(event["done_s"])
    if "undid" in event:
        entry["undid"] = event["undid"]
    if "alarms" in event:
        entry["alarms"] = event["alarms"]
    return entry


def _part_entry(part: EarlierPart) -> PartEntry:
    totals = read_totals(part["totals"])
    status = status_of(totals, None)
    return {
        **log_entry(part),
        "model": part["model"],
        "mean_load_n": mean_loads(totals, None)[0] if totals.known() else None,
        "peak_load_n": totals.peak_load / MICRO,
        "entered_km": status["entered_km"] or 0.0,
        "unmeasured_km": status["unmeasured_km"],
        "computed_km": status["computed_km"] or 0.0,
    }


def service_log(history: History) -> ServiceLog:
    return {
        "events": [log_entry(event) for event in history["log"]],
        "parts": [_part_entry(part) for part in history["parts"]],
    }


def entry_time(entry: Entry, zone: bool = False) -> str:
    if entry["time_utc"]:
        return when(entry["time_utc"]) + (" UTC" if zone else "")
    return f"at {figure(entry['powered_h'], 'h')} powered"


def entry_event(entry: Entry, digits: int = 6) -> str:
    event = entry["event"].replace("_", " ")
    if "undid" in entry:
        event = f"undid '{entry['undid'].replace('_', ' ')}'"
        return (
            f"{event}, back to {figure(entry['new_distance_km'], 'km', digits)}"
            if "new_distance_km" in entry
            else event
        )
    if "done_utc" in entry:
        return f"{event} on {when(entry['done_utc'])}"
    if "new_distance_km" in entry:
        return f"{event} to {figure(entry['new_distance_km'], 'km', digits)}"
    return f"{event} {', '.join(entry.get('alarms', []))}".strip()


def entry_life(entry: Entry) -> str:
    """The life used just before, and after it if the entry changed that."""
    before = percent(entry["life_used"])
    after = percent(entry.get("new_life_used", entry["life_used"]))
    return (
        before
        if after == before or (entry["life_used"] is None and not entry["distance_km"])
        else f"{before} to {after}"
    )
