"""The report on a board, live or from a backup."""

from splinecore.shapes import Status
from splinelife.client import Board
from splinelife.client.backup import Backup
from splinelife.errors import OutputError
from splinelife.plant.recording import RecordedBoard
from splinelife.report import life, plots
from splinelife.report.chart import HALF
from splinelife.report.page import Report, Section, Table
from splinelife.report.trend import Trend, history_id, read_trend, rise_text
from splinelife.wording.advice import advice
from splinelife.wording.basis import travel_shares
from splinelife.wording.figures import figure
from splinelife.wording.service_log import Entry, PartEntry
from splinelife.wording.status import lubrication_text
from splinelife.wording.times import iso_time, when


def _moments(events: list[Entry], status: Status) -> list[plots.Moment]:
    """The present part's past, as far as the service log tells it. A restore starts it anew."""
    moments = [plots.Moment(0, 0, 0)]
    for entry in events:
        moments.append(plots.Moment(entry["powered_h"], entry["distance_km"], entry["life_used"]))
        if entry["event"] == "replaced":
            del moments[1:]
        elif entry["event"] == "restored":
            del moments[-1]
        elif "new_life_used" in entry:  # a step, which a line to the next entry would show as a slow climb
            km = entry.get("new_distance_km", entry["distance_km"])
            moments.append(plots.Moment(entry["powered_h"], km, entry["new_life_used"]))
    now = plots.Moment(status["powered_h"], status["distance_km"], status["life_used"])
    return [moment for moment in moments if (moment.hours or 0) <= (now.hours or 0)] + [now]


def _earlier_parts(parts: list[PartEntry]) -> Section | None:
    rows = [
        [
            when(part["time_utc"]),
            part["model"],
            figure(part["distance_km"], "km", 5),
            life.percent(part["life_used"]),
            figure(part["mean_load_n"], "N"),
            "; ".join(filter(None, [part["note"], travel_shares(part)])),
        ]
        for part in parts
    ]
    headers = ("Retired (UTC)", "Part", "Distance", "Life used", "Mean load", "Note")
    return Section("Earlier parts", table=Table(headers, rows, (2, 3, 4))) if rows else None


def _trend_section(trend: Trend | None, status: Status) -> Section | None:
    charts = trend.charts(HALF, status.get("design_load_n")) if trend else []
    if not (trend and charts):
        return None
    caption = "From this PC's record. The load is the cubic mean between readings, while the axis worked."
    return Section("Trend", caption, charts)


def _report(
    kind: str, backup: Backup, status: Status, warnings: list[str], source: str, trend: Trend | None = None
) -> Report:
    settings, history = backup.settings, backup.history()
    past = (
        "Each dot is an entry in the service log, as rated at the time; the board keeps nothing in between."
    )
    grease = f"The next relubrication is {lubrication_text(status)}." if settings else ""
    return Report(
        kind,
        backup.name,
        f"{settings['spline']['model'] if settings else 'No settings'} · as of {when(iso_time(backup.time_s))} UTC",
        life.verdict(status),
        life.figures(status),
        warnings,
        [
            plots.life_over_time(_moments(history["events"], status), status, settings, past),
            _trend_section(trend, status),
            life.design(status),
            plots.spectrum(backup.totals),
            life.history("Service history", [life.event_cells(entry) for entry in history["events"]], grease),
            _earlier_parts(history["parts"]),
        ],
        [("Source", source), *life.inputs(settings)],
        [*life.ASSUMPTIONS, "Times are those for which the board had power."],
    )


def _entered(backup: Backup) -> list[str]:
    share = backup.totals.entered / (backup.totals.distance or 1)
    if share <= 0:
        return []
    return [f"{life.percent(share)} of the distance was entered by a correction, and not measured."]


def board_report(board: Board) -> Report:
    live, backup = board.status(), board.backup()
    status = backup.status()
    status["lube_due"] = live["lube_due"]
    status["lube_remaining_km"] = live["lube_remaining_km"]
    status["lube_remaining_days"] = live["lube_remaining_days"]
    status["lube_age_days"] = live["lube_age_days"]
    status["lube_age_exact"] = live["lube_age_exact"]
    status["alarms"] = live["alarms"]
    warnings = live["warnings"] + _entered(backup)
    trend = None
    if isinstance(board, RecordedBoard) and (axis_id := history_id(board.verdict)) is not None:
        try:
            trend = read_trend(board.record, axis_id)
        except OutputError as error:
            warnings.append(f"there is no trend: {error}")
    if trend and trend.rise:
        warnings.append(rise_text(trend.rise))
    return _report("board", backup, status, warnings, f"the board on {board.port}", trend)


def backup_report(path: str) -> Report:
    backup = Backup.load(path)
    status = backup.status()
    source = f"the backup {path}"
    if backup.note:
        source += f" ({backup.note})"
    return _report("backup", backup, status, advice(status, backup.settings) + _entered(backup), source)
