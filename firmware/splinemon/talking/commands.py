"""What the board answers to each request."""

from binascii import b2a_base64, crc32

from splinecore import __version__, protocol
from splinecore.totals import whole
from splinemon.axis import maintenance
from splinemon.compat import const
from splinemon.counting.kernel import WORD
from splinemon.heap import Packing
from splinemon.keeping.encoding import dump, dump_steps, load_pieces
from splinemon.sensing.burst import latest_with_sides

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from splinecore.shapes import Steps
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

    class Request(maintenance.Arguments, total=False):
        axis: str | int
        speaks: int
        spectrum: bool
        first: int
        hold: bool

    class Axes(Protocol):
        all: list[Axis]
        troubles: dict[str, str]

        def names(self) -> list[str | None]: ...
        def find(self, wanted: str | int | None) -> Axis: ...
        def add(self, args: maintenance.Arguments, ident: str) -> None: ...

    Reply = dict[str, object]


class Commands:
    def __init__(self, axes: "Axes", hardware: "Hardware", standalone: bool) -> None:
        self._axes = axes
        self._hardware = hardware
        self._standalone = standalone
        self._boot = ""  # the ID of the first request, by which a PC can tell one boot from the next

    def execute(self, ident: str, verb: str, request: list[bytes]) -> "Steps[list[bytes] | None]":
        """The reply's JSON in pieces, or None if the request must wait for a standstill."""
        if not self._boot:
            self._boot = ident
        writes = verb in ("save", "addaxis") or verb in maintenance.COMMANDS
        if writes and ident in self._requests():  # obeyed before a reboot
            return [b"{}"]
        # The self-test's checks stall a motion program, as a flash write does.
        if (writes or verb == "selftest") and not self._axes.all[0].may_write():
            return None
        args = _take_arguments(request)
        if "now" in args:
            for each in self._axes.all:
                each.contact(whole(args["now"]))
        axis = self._axes.find(args.get("axis"))
        if writes:
            with Packing():
                self._write(axis, ident, verb, args)
            return [b"{}"]
        if verb == "book":
            return (yield from _book(axis, args))
        if verb == "status":
            reply = yield from self._status(axis, args)
        elif verb == "samples":
            reply = self._samples(axis, args)
        elif verb == "hello":
            reply = self._hello(axis)
        elif verb == "settings":
            reply = {"settings": axis.keeper.settings_text}
        elif verb == "selftest":
            from splinemon.talking.selftest import measure  # it takes heap only once it is asked for

            reply = yield from measure(axis, self._hardware, args)  # type: ignore[arg-type]
        else:
            raise ValueError("there is no command '%s'" % verb)
        return [(yield from _dump(axis, reply))]

    def _requests(self) -> list[str]:
        return [ident for axis in self._axes.all for ident in axis.keeper.requests]

    def _hello(self, axis: "Axis") -> "Reply":
        return {
            "protocol": protocol.VERSION,
            "speaks": protocol.SPEAKS,
            "firmware": __version__,
            "standalone": self._standalone,
            "own_settings": axis.keeper.own_settings,
            "requests": self._requests(),
            "sampling": axis.wiring.sampling(),
            "rate_hz": axis.wiring.rate_hz or None,
            "axes": self._axes.names(),
        }

    def _status(self, axis: "Axis", args: "Request") -> "Steps[Reply]":
        snapshot, status = yield from axis.review_steps()
        yield True
        problems = axis.problems() + list(self._axes.troubles.values())
        if "speaks" not in args:
            from splinemon.talking import first_release

            problems += first_release.adapt(snapshot, status, axis.monitor.settings)
        text = axis.keeper.settings_text
        return {
            "status": status,
            "totals": snapshot.totals.to_dict(bool(args.get("spectrum"))),
            "upkeep": snapshot.upkeep.to_dict(),
            "sample": snapshot.sample,
            "boot": self._boot,
            "settings_crc": crc32(text.encode()) if text else None,
            "sensors": axis.sensors.report(),
            "problems": problems,
        }

    def _samples(self, axis: "Axis", args: "Request") -> "Reply":
        wanted = whole(args["first"]) & WORD if "first" in args else None
        if wanted is not None and args.get("hold") and self._standalone:  # a motion program needs its heap
            first, data, side = axis.wiring.burst.fetch_with_sides(wanted)
        else:
            first, data, side = latest_with_sides(axis.monitor, wanted)
        reply: Reply = {"first": first, "boot": self._boot, "data": b2a_base64(data)[:-1].decode()}
        if side is not None:
            reply["side"] = b2a_base64(side)[:-1].decode()
        return reply

    def _write(self, axis: "Axis", ident: str, verb: str, args: "Request") -> None:
        if verb == "addaxis":
            self._axes.add(args, ident)
        elif verb != "save":
            axis.maintain(verb, args, ident)
        elif not axis.save():
            raise OSError(axis.keeper.failure or "the flash holds a record from newer firmware")


def _take_arguments(request: list[bytes]) -> "Request":
    args: Request = load_pieces(request) if request else {}
    if not isinstance(args, dict):
        raise ValueError("the arguments must be a JSON object")
    return args


def _dump(axis: "Axis", reply: "Reply") -> "Steps[bytes]":
    if axis.wiring.pacer.running():  # no sample waits for us, and in one piece it is much quicker
        return dump(reply)
    return (yield from dump_steps(reply))


def _book(axis: "Axis", args: "Request") -> "Steps[list[bytes]]":
    stored, settings = axis.keeper.book_text(), axis.keeper.settings_text
    snapshot, status = yield from axis.review_steps()
    alarms = status["alarms"]
    if "speaks" not in args:
        from splinemon.talking import first_release

        alarms = first_release.known_alarms(alarms)
    today: Reply = {
        "totals": snapshot.totals.to_dict(),
        "upkeep": snapshot.upkeep.to_dict(),
        "settings": settings,
        "alarms": alarms,
    }
    return [b'{"stored":'] + stored + [b",", (yield from _dump(axis, today))[1:]]
