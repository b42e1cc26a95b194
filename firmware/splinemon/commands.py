"""What the board answers to each request."""

import json
from binascii import b2a_base64, crc32

from splinecore import __version__, book, protocol
from splinecore.totals import whole
from splinemon import kernel as k
from splinemon.keeper import EMPTY_BOOK, dump_steps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from splinecore.model import Json
    from splinecore.status import Steps
    from splinemon.device import Device


def _status(device: "Device", args: "Json") -> "Steps[Json]":
    sample = device.monitor.words[k.HEAD]
    totals, upkeep, status = yield from device.review_steps()
    yield True
    text = device.keeper.settings_text
    return {
        "status": status,
        "totals": totals.to_dict(bool(args.get("spectrum"))),
        "upkeep": upkeep.to_dict(),
        "sample": sample,
        "boot": device.boot,
        "settings_crc": crc32(text.encode()) if text else None,
        "sensors": device.sensors.report(),
        "problems": device.problems(),
    }


def _samples(device: "Device", args: "Json") -> "Json":
    """The ring's samples from number `first` on, or as many of the latest as it holds."""
    words = device.monitor.words
    size, head = words[k.RING_MASK] + 1, words[k.HEAD]
    ring = bytes(words[k.RING :])
    overwritten = words[k.HEAD] - head & k.WORD  # by an interrupt handler, during the copy
    count = max(0, min(head - whole(args.get("first", head)) & k.WORD, size - overwritten))
    start = (head - count) % size * 16
    data = ring[start : start + count * 16] + ring[: max(0, start + (count - size) * 16)]
    return {"first": head - count & k.WORD, "boot": device.boot, "data": b2a_base64(data)[:-1].decode()}


def execute(device: "Device", ident: str, verb: str, text: bytes) -> "Steps[bytes | None]":
    """The reply's JSON, or None if the request must wait for a standstill."""
    args = json.loads(text) if text else {}
    if type(args) is not dict:
        raise ValueError("the arguments must be a JSON object")
    keeper = device.keeper
    if "now" in args:
        device.contact(whole(args["now"]))
    if not device.boot:
        device.boot = ident
    if verb == "status":
        reply = yield from _status(device, args)
    elif verb == "samples":
        reply = _samples(device, args)
    elif verb == "hello":
        reply = {
            "protocol": protocol.VERSION,
            "firmware": __version__,
            "standalone": device.standalone,
            "own_settings": keeper.own_settings,
            "requests": keeper.requests,
        }
    elif verb == "settings":
        reply = {"settings": keeper.settings_text}
    elif verb == "book":
        try:
            stored = keeper.book_payload()
        except OSError:  # a failing flash is when a backup of the totals matters most
            stored, keeper.failure = EMPTY_BOOK, "cannot read the service log from flash"
        settings = keeper.settings_text
        totals, upkeep, status = yield from device.review_steps()
        reply = book.state_of(totals, upkeep)
        reply["settings"], reply["alarms"] = settings, status["alarms"]
        return b'{"stored":' + stored + b"," + (yield from dump_steps(reply))[1:]
    elif verb in ("save", "configure", "lubricated", "replaced", "acknowledge", "correct", "restore"):
        if ident not in keeper.requests:
            if not device.may_write():
                return None
            if verb != "save":
                device.maintain(verb, args, ident)
            elif not device.save():
                raise OSError(keeper.failure or "the flash holds a record from newer firmware")
        reply = {}
    else:
        raise ValueError("there is no command '%s'" % verb)
    return (yield from dump_steps(reply))
