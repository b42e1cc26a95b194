"""`restore --last`: choosing the history that a board lacks, and putting it back."""

from dataclasses import dataclass

from splinecore.shapes import StoredTotals
from splinelife.client.backup import Backup
from splinelife.client.identity import Identity, identify
from splinelife.errors import InputError, LinkError
from splinelife.plant.known import KnownAxis, same_port
from splinelife.plant.locating import unknown_axis
from splinelife.plant.recording import RecordedBoard
from splinelife.plant.rejoin import latest_history, rejoined


@dataclass(frozen=True)
class Missing:
    """A history that a board lacks."""

    axis: KnownAxis
    backup: Backup
    inherited: StoredTotals | None  # what the board has of it already


def _choose(board: RecordedBoard, name: str, known: list[KnownAxis], seen_on: str | None) -> KnownAxis | None:
    verdict = board.verdict
    others = [axis for axis in known if axis.name == name and axis.id != verdict.axis_id and not axis.sure]
    if seen_on:
        there = [axis for axis in others if same_port(axis.port, seen_on)]
        if not there:
            raise InputError(
                f"the record has no other history of '{name}' from {seen_on}. See 'splinelife due'."
            )
        return max(there, key=lambda axis: axis.read_s)
    if verdict.behind:
        return verdict.earlier
    if verdict.axis_id is not None and verdict.earlier is None:
        return None
    if not others:
        raise unknown_axis(name, known, "Give a backup file instead.")
    likely = [axis for axis in others if same_port(axis.port, board.port)] or others
    if len(likely) > 1:
        ports = " and ".join(axis.port for axis in likely)
        raise InputError(
            f"the record has several axes named '{name}', last seen on {ports}. Say which with --seen-on PORT."
        )
    return likely[0]


def find_missing(board: RecordedBoard, name: str | None, seen_on: str | None = None) -> Missing | None:
    """None if the board has all that the record has. Raises InputError if the axis is in doubt."""
    status = board.status()
    name = name or status["name"]
    if name is None:
        raise InputError("this board has no settings, so say whose history it is to get, with --name.")
    board.require_verdict()
    if board.verdict.axis_id is None and status["name"]:
        raise LinkError(f"the board on {board.port} did not give its service log. Try again.")
    if board.verdict.axis_id is None and status["distance_km"]:
        raise InputError(
            "this board has totals but no settings, so it may have that history already. "
            "Run 'splinelife configure' first."
        )
    known = board.record.axes()
    axis = _choose(board, name, known, seen_on)
    if axis is None:
        return None
    own = next((each for each in known if each.id == board.verdict.axis_id), None)
    inherited = own.inherited if own and own.follows == axis.id else None
    if own and own.follows != axis.id and identify(axis.log, own.log) is Identity.SAME:
        raise InputError(
            "the board and that history share a past, so joining them would count travel twice. "
            "Make up what is missing with 'splinelife correct --add-km'."
        )
    history = latest_history(axis, known, but=board.verdict.axis_id)
    return Missing(axis, Backup(history, int(axis.read_s)), inherited)


def put_back(board: RecordedBoard, missing: Missing, note: str) -> None:
    earlier = missing.backup.content
    joined = rejoined(earlier, board.backup().content, missing.inherited)
    board.catch_up()
    if missing.inherited:
        board.write_history(joined, add=False, note=note)
    else:  # the board adds its own totals, so not even the travel of this moment is lost
        board.write_history(joined | {"totals": earlier["totals"]}, add=True, note=note)
