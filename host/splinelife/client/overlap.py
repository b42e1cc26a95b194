"""Adding a backup to what a board holds, without counting any travel twice.

A board that has lost its totals falls back on those at its last service, which its backups hold too.
"""

from splinecore.shapes import History
from splinecore.totals import FM_PER_KM, read_totals
from splinelife.client.backup import Backup
from splinelife.client.identity import Identity, identify
from splinelife.client.replies import BookReply
from splinelife.errors import InputError
from splinelife.totals import between


def _may_overlap(backup: History, board: BookReply) -> bool:
    board_fm, backup_fm = board["totals"]["distance"], backup["totals"]["distance"]
    if not board_fm or not backup_fm:
        return False
    log = board["stored"]["log"]
    identity = identify(backup["log"], log)
    if identity is Identity.SAME:
        return True
    # Travel that was typed in on both would count twice, whichever boards they are.
    if any(entry in log for entry in backup["log"] if entry["distance"] or entry.get("new_distance")):
        return True
    return identity is not Identity.OTHER and board_fm >= backup_fm


def addend(backup: Backup, board: BookReply) -> History:
    """The backup's content less what the board, by its reply to `book`, has already.

    Raises InputError if they share travel of unknown length.
    """
    content, stored = backup.content.copy(), board["stored"]
    if board["settings"]:  # it has been counting with them, and its calibration may be the newer
        content["settings"] = None
    lost_since = "history_lost" in board["alarms"] and not backup.history_lost
    if lost_since and stored["log"] and stored["log"] == content["log"]:
        content["totals"] = between(read_totals(stored["totals"]), backup.totals).to_dict()
        return content
    if _may_overlap(content, board):
        board_km = board["totals"]["distance"] / FM_PER_KM
        backup_km = content["totals"]["distance"] / FM_PER_KM
        raise InputError(
            f"the board's {board_km:.6g} km and the backup's {backup_km:.6g} km may hold the same travel, which "
            "adding would count twice. Keep the longer (restore without --add takes the backup's), and make up "
            "the rest with 'splinelife correct --add-km'."
        )
    return content
