"""Unix time as files keep it, and as people read it."""

from datetime import UTC, datetime


def iso_time(unix_s: int | None) -> str | None:
    """None if the time is not known, or lies outside the calendar."""
    if unix_s is None:
        return None
    try:
        return datetime.fromtimestamp(unix_s, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    except (OverflowError, ValueError, OSError):
        return None


def when(time_utc: str | None) -> str:
    """An ISO time, to the minute. Any other text stays as it is.

    >>> when("2026-03-01T08:15:42Z"), when("1.3.2026"), when(None)
    ('2026-03-01 08:15', '1.3.2026', 'unknown')
    """
    if not time_utc:
        return "unknown"
    if time_utc[10:11] != "T":
        return time_utc
    return time_utc[:16].replace("T", " ")
