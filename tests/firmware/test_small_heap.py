"""A long text on a heap that is in small pieces, under MicroPython on the PC."""

from support import micropython

SCRIPT = """
import gc, json
import splinemon.keeping.piece_stream
from splinemon.keeping.encoding import load_pieces

pieces = [b"["] + [b'"é %d"%s,' % (n, b" " * 480) for n in range(40)] + [b"", b"null]"]
blocks = [None] * 400
try:
    for n in range(len(blocks)):
        blocks[n] = bytearray(2000)
except MemoryError:
    for n in range(0, len(blocks), 2):
        blocks[n] = None
try:
    b"".join(pieces)
    fits = True
except MemoryError:
    fits = False
print(json.dumps([fits, load_pieces(pieces), pieces]))
"""


def test_json_is_parsed_though_the_heap_has_no_gap_for_it(compiled, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT.replace("é", r"\xc3\xa9"), encoding="utf-8")
    fits, parsed, left = micropython.run(script, path=compiled, heap="400k")
    assert (fits, parsed, left) == (False, [f"é {n}" for n in range(40)] + [None], [])
