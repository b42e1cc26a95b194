"""Unix time as files keep it, and as people read it."""

from datetime import UTC, date, datetime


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


def ago(seconds: float) -> str:
    """
    >>> ago(20), ago(600), ago(7300), ago(400_000)
    ('just now', '10 min ago', '2 h ago', '4 days ago')
    """
    if seconds < 60:
        return "just now"
    if seconds < 3600:
        return f"{seconds // 60:.0f} min ago"
    if seconds < 2 * 86_400:
        return f"{seconds // 3600:.0f} h ago"
    return f"{seconds // 86_400:,.0f} days ago"


def days_from_today(day: date, today: date) -> str:
    """
    >>> [days_from_today(date(2026, 3, n), date(2026, 3, 5)) for n in (4, 5, 6, 25)]
    ['OVERDUE', 'today', 'tomorrow', 'in 20 days']
    """
    days = (day - today).days
    if days < 0:
        return "OVERDUE"
    if days < 2:
        return "tomorrow" if days else "today"
    return f"in {days} days" if days < 730 else f"in {days / 365.25:.0f} years"
