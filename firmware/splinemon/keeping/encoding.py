"""JSON in short steps."""

import json

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Mapping

    from splinecore.shapes import Steps


def dump(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def dump_steps(value: "Mapping[str, object]") -> "Steps[bytes]":
    """The same as `dump` for a dict of dicts, a key at a time."""
    pieces = []
    for key, item in value.items():
        yield True
        if type(item) is dict:
            text = yield from dump_steps(item)
        else:
            text = dump(item)
        pieces.append(b'"' + key.encode() + b'":' + text)
    return b"{" + b",".join(pieces) + b"}"
