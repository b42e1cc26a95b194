"""What the board answers to each request."""

import json
from binascii import b2a_base64, crc32

from splinecore import __version__, protocol
from splinecore.totals import whole
from splinemon.axis import maintenance
from splinemon.compat import const
from splinemon.counting.kernel import WORD
from splinemon.keeping.encoding import dump, dump_steps
from splinemon.sensing.burst import latest_samples

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from splinecore.shapes import Steps
    from splinemon.axis.axis import Axis
    from splinemon.ports.generic import Hardware

    class Request(maintenance.Arguments, total=False):
        spectrum: bool
        first: int
        hold: bool

    Reply = dict[str, object]


class Commands:
    """`troubles` gives the problems of the board as a whole, in words."""

    def __init__(
        self, axis: "Axis", hardware: "Hardware", standalone: bool, troubles: "Callable[[], list[str]]"
    ) -> None:
        self._axis = axis
        self._hardware = hardware
        self._standalone = standalone
        self._troubles = troubles
        self._boot = ""  # the ID of the first request, by which a PC can tell one boot from the next

    def execute(self, ident: str, verb: str, text: bytes) -> "Steps[bytes | None]":
        """The reply's JSON, or None if the request must wait for a standstill."""
        args: Request = json.loads(text) if text else {}
        if not isinstance(args, dict):
            raise ValueError("the arguments must be a JSON object")
        if "now" in args:
            self._axis.contact(whole(args["now"]))
        if not self._boot:
            self._boot = ident
        if verb == "status":
            return (yield from self._dump((yield from self._status(args))))
        if verb == "samples":
            return (yield from self._dump(self._samples(args)))
        if verb == "hello":
            return (yield from self._dump(self._hello()))
        if verb == "settings":
            return dump({"settings": self._axis.keeper.settings_text})
        if verb == "book":
            return (yield from self._book())
        if verb == "selftest":
            return (yield from self._self_test(args))
        if verb == "save" or verb in maintenance.COMMANDS:
            return self._write(ident, verb, args)
        raise ValueError("there is no command '%s'" % verb)

    def _dump(self, reply: "Reply") -> "Steps[bytes]":
        if self._axis.wiring.pacer.running():  # no sample waits for us, and in one piece it is much quicker
            return dump(reply)
        return (yield from dump_steps(reply))

    def _hello(self) -> "Reply":
        keeper, wiring = self._axis.keeper, self._axis.wiring
        return {
            "protocol": protocol.VERSION,
            "firmware": __version__,
            "standalone": self._standalone,
            "own_settings": keeper.own_settings,
            "requests": keeper.requests,
            "sampling": wiring.sampling(),
            "rate_hz": wiring.rate_hz or None,
        }

    def _status(self, args: "Request") -> "Steps[Reply]":
        axis = self._axis
        snapshot, status = yield from axis.review_steps()
        yield True
        text = axis.keeper.settings_text
        return {
            "status": status,
            "totals": snapshot.totals.to_dict(bool(args.get("spectrum"))),
            "upkeep": snapshot.upkeep.to_dict(),
            "sample": snapshot.sample,
            "boot": self._boot,
            "settings_crc": crc32(text.encode()) if text else None,
            "sensors": axis.sensors.report(),
            "problems": axis.problems() + self._troubles(),
        }

    def _samples(self, args: "Request") -> "Reply":
        wanted = whole(args["first"]) & WORD if "first" in args else None
        if wanted is not None and args.get("hold") and self._standalone:  # a motion program needs its heap
            first, data = self._axis.wiring.burst.fetch(wanted)
        else:
            first, data = latest_samples(self._axis.monitor, wanted)
        return {"first": first, "boot": self._boot, "data": b2a_base64(data)[:-1].decode()}

    def _book(self) -> "Steps[bytes]":
        keeper = self._axis.keeper
        stored, settings = keeper.book_text(), keeper.settings_text
        snapshot, status = yield from self._axis.review_steps()
        today: Reply = {
            "totals": snapshot.totals.to_dict(),
            "upkeep": snapshot.upkeep.to_dict(),
            "settings": settings,
            "alarms": status["alarms"],
        }
        return b'{"stored":' + stored + b"," + (yield from self._dump(today))[1:]

    def _self_test(self, args: "Request") -> "Steps[bytes | None]":
        if not self._axis.may_write():  # its checks stall a motion program, as a flash write does
            return None
        from splinemon.talking.selftest import measure  # it takes heap only once it is asked for

        return dump((yield from measure(self._axis, self._hardware, args)))  # type: ignore[arg-type]

    def _write(self, ident: str, verb: str, args: "Request") -> bytes | None:
        axis = self._axis
        if ident in axis.keeper.requests:  # obeyed before a reboot
            return b"{}"
        if not axis.may_write():
            return None
        if verb != "save":
            axis.maintain(verb, args, ident)
        elif not axis.save():
            raise OSError(axis.keeper.failure or "the flash holds a record from newer firmware")
        return b"{}"
