"""Which ports `serve` polls, from --port and --name."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from splinelife.client import connect, find_port
from splinelife.errors import InputError, LinkError, SplinelifeError
from splinelife.plant.locating import port_of
from splinelife.plant.record import Record
from splinelife.serve.fleet import other_axes

_PROBE_S = 2.0
_PROBES_AT_ONCE = 32


def _found_port(name: str, record: Record) -> str:
    """An axis that does not answer is waited for where it was last seen: a service must start regardless."""
    try:
        return port_of(name, record, blank_ok=True)
    except LinkError:
        return max(record.axes(name), key=lambda axis: axis.read_s).port


def _axes_on(port: str) -> list[str | None] | None:
    try:
        with connect(port, timeout_s=_PROBE_S) as board:
            return board.axes()
    except SplinelifeError:
        return None


def _check_names(ports: Sequence[str], names: Sequence[str]) -> None:
    with ThreadPoolExecutor(_PROBES_AT_ONCE) as pool:
        answers = list(pool.map(_axes_on, ports))
    for port, found in zip(ports, answers, strict=True):
        if found and all(name and name not in names for name in found):
            raise InputError(other_axes(port, [name or "" for name in found], names))
    if all(found and all(found) for found in answers):
        for name in names:
            if not any(name in (found or []) for found in answers):
                raise InputError(f"no board that --port gives has an axis '{name}'. Add its port.")


def ports_to_serve(ports: Sequence[str], names: Sequence[str], record: Record) -> list[str]:
    if not names:
        return list(ports) or [find_port()]
    if not ports:
        return list(dict.fromkeys(_found_port(name, record) for name in names))
    _check_names(ports, names)
    return list(ports)
