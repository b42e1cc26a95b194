"""JSON from pieces, for a heap that has no gap for the whole text. It is slow, and runs on MicroPython alone."""

import io


class PieceStream(io.IOBase):  # type: ignore[misc, unused-ignore]
    """Gives a byte at a time, as `json.load` asks, and lets go of each piece that it has read."""

    def __init__(self, pieces: list[bytes]) -> None:
        self._pieces = pieces
        self._piece = b""
        self._at = 0

    def readinto(self, buffer: bytearray) -> int:
        while self._at == len(self._piece):
            if not self._pieces:
                return 0
            self._piece = self._pieces.pop(0)
            self._at = 0
        buffer[0] = self._piece[self._at]
        self._at += 1
        return 1
