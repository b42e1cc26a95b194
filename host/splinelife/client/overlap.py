"""Adding a backup to what a board holds, without counting any travel twice.

A board that has lost its totals falls back on those at its last service, which its backups hold too.
"""

from splinecore.book import MAX_EVENTS
from splinecore.totals import FM_PER_KM, read_totals
from splinelife.client.backup import Backup
from splinelife.client.link import Json
from splinelife.errors import InputError
from splinelife.totals import between


def _may_overlap(backup: Json, board: Json) -> bool:
    if not board["totals"]["distance"] or not backup["totals"]["distance"]:
        return False
    # Every board's log may start with the same undated entry.
    telling = [entry for entry in backup["log"] if entry["time_s"] or entry["distance"]]
    log = board["stored"]["log"]
    if any(entry in log for entry in telling):
        return True
    logs_cannot_tell = not telling or len(log) == MAX_EVENTS
    return logs_cannot_tell and bool(board["totals"]["distance"] >= backup["totals"]["distance"])


def addend(backup: Backup, board: Json) -> Json:
    """The backup's content less what the board, by its reply to `book`, has already.

    Raises InputError if they share travel of unknown length.
    """
    content, stored = backup.content, board["stored"]
    if board["settings"]:  # it has been counting with them, and its calibration may be the newer
        content = content | {"settings": None}
    lost_since = "history_lost" in board["alarms"] and not backup.history_lost
    if lost_since and stored["log"] and stored["log"] == content["log"]:
        return content | {"totals": between(read_totals(stored["totals"]), backup.totals).to_dict()}
    if _may_overlap(content, board):
        board_km, backup_km = (state["totals"]["distance"] / FM_PER_KM for state in (board, content))
        raise InputError(
            f"the board's {board_km:.6g} km and the backup's {backup_km:.6g} km may hold the same travel, which "
            "adding would count twice. Keep the longer (restore without --add takes the backup's), and make up "
            "the rest with 'splinelife correct --add-km'."
        )
    return content
