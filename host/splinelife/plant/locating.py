"""Finding the port of an axis by its name."""

from concurrent.futures import ThreadPoolExecutor

from splinelife.client import connect, find_port
from splinelife.errors import InputError, LinkError, SplinelifeError
from splinelife.plant.known import KnownAxis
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


def _in_service(axes: list[KnownAxis]) -> list[KnownAxis]:
    """Without those whose place a spare has surely taken."""
    replaced = {axis.follows for axis in axes if axis.sure}
    return [axis for axis in axes if axis.id not in replaced]


def _only_port() -> list[str]:
    try:
        return [find_port()]
    except LinkError:
        return []


def port_of(name: str, record: Record, *, blank_ok: bool = False) -> str:
    """The port on which this axis answers now. Only ports in the record, and a sole USB board, are tried.

    With `blank_ok`, a board without settings will do, where the axis was last seen.
    """
    known = record.axes()
    namesakes = _in_service([axis for axis in known if axis.name == name])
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
        hint = suggestion(name, sorted({axis.name for axis in known}))
        raise InputError(f"the record has no axis '{name}'.{hint} Give --port once, and it is remembered.")
    if isinstance(there, LinkError):
        raise LinkError(f"'{name}' was last seen on {ports[0]}, but {there}")
    if blank_ok and None in there:
        return ports[0]
    now = " and ".join(f"'{each}'" if each else "a board without settings" for each in there)
    raise LinkError(
        f"'{name}' was last seen on {ports[0]}, which now has {now}. Check the cables, or give --port."
    )
