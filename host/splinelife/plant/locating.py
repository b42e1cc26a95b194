"""Finding the port of an axis by its name."""

from concurrent.futures import ThreadPoolExecutor

from splinelife.client import connect, find_port
from splinelife.errors import InputError, LinkError, SplinelifeError
from splinelife.plant.database import RecordError
from splinelife.plant.known import KnownAxis, in_service, same_port
from splinelife.plant.record import Record
from splinelife.tomlfile import suggestion

_PROBE_S = 2.0
_PROBES_AT_ONCE = 32


def _names_on(port: str, timeout_s: float = _PROBE_S) -> list[str | None] | LinkError:
    try:
        with connect(port, timeout_s=timeout_s) as board:
            return board.axes()
    except SplinelifeError as error:
        return LinkError(str(error))


def unknown_axis(name: str, known: list[KnownAxis], remedy: str = "See 'splinelife due'.") -> InputError:
    hint = suggestion(name, sorted({axis.name for axis in known}))
    return InputError(f"the record has no axis '{name}'.{hint} {remedy}")


def recorded_axis(record: Record, name: str, port: str | None) -> KnownAxis:
    """An axis in the record, by its name and, where that is shared, its last port. No board is asked."""
    known = record.axes()
    found = [axis for axis in known if axis.name == name and not axis.sure]
    if not found:
        raise unknown_axis(name, known)
    there = [axis for axis in found if port is None or same_port(axis.port, port)]
    if not there or (len(there) > 1 and port is None):
        ports = " and ".join(axis.port for axis in found)
        raise InputError(f"'{name}' was last seen on {ports}. Say which with --port.")
    return min(there, key=lambda axis: axis.read_s)  # of two on one port, the one that is gone


def _only_port() -> list[str]:
    try:
        return [find_port()]
    except LinkError:
        return []


def port_of(name: str, record: Record, *, blank_ok: bool = False) -> str:
    """The port on which this axis answers now. Only ports in the record, and a sole USB board, are tried.

    With `blank_ok`, a board without settings will do, where the axis was last seen.
    """
    try:
        known = record.axes()
    except RecordError as error:
        if only := _only_port():  # its name is checked when it is opened
            return only[0]
        raise RecordError(f"{error} Or give --port.") from None
    namesakes = in_service([axis for axis in known if axis.name == name])
    ports = sorted({axis.port for axis in namesakes})
    if len(ports) > 1:
        raise InputError(f"boards named '{name}' were seen on {' and '.join(ports)}. Choose one with --port.")
    there = _names_on(ports[0], 8.0) if ports else []
    if isinstance(there, list) and name in there:
        return ports[0]
    others = sorted({*(axis.port for axis in known), *_only_port()} - set(ports))
    with ThreadPoolExecutor(_PROBES_AT_ONCE) as pool:
        answers = dict(zip(others, pool.map(_names_on, others), strict=True))
    found = [port for port, names in answers.items() if isinstance(names, list) and name in names]
    if len(found) > 1:
        raise InputError(f"boards named '{name}' answer on {' and '.join(found)}. Choose one with --port.")
    if found:
        return found[0]
    if not ports:
        if blank_ok and (only := _only_port()) and answers.get(only[0]) == [None]:
            return only[0]
        raise unknown_axis(name, known, "Give --port once, and it is remembered.")
    if isinstance(there, LinkError):
        raise LinkError(f"'{name}' was last seen on {ports[0]}, but {there}")
    if blank_ok and None in there:
        return ports[0]
    now = " and ".join(f"'{each}'" if each else "a board without settings" for each in there)
    raise LinkError(
        f"'{name}' was last seen on {ports[0]}, which now has {now}. Check the cables, or give --port."
    )
