"""JSON in short steps."""

import json

from splinemon.compat import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from splinecore.shapes import Steps


def load_pieces(pieces: list[bytes]) -> "Any":
    """Parse the JSON that they make up. It empties the list, whose heap a long text needs."""
    try:
        text = b"".join(pieces)
    except MemoryError:
        from splinemon.keeping.piece_stream import PieceStream

        return json.load(PieceStream(pieces))  # type: ignore[arg-type, unused-ignore]
    pieces.clear()
    return json.loads(text)


def dump(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def dump_pieces(value: "Mapping[str, object]") -> list[bytes]:
    """The same as `dump` for a dict, with each entry of its lists apart: no piece needs a large gap in the heap."""
    pieces: list[bytes] = []
    for key, item in value.items():
        pieces.append((b',"' if pieces else b'{"') + key.encode() + b'":')
        if type(item) is list and item:
            for place, entry in enumerate(item):
                pieces.append((b"," if place else b"[") + dump(entry))
            pieces.append(b"]")
        else:
            pieces.append(dump(item))
    pieces.append(b"}")
    return pieces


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
