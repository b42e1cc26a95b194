# splinelife standalone board. "splinelife deploy" replaces a main.py that starts with these three words.
import micropython

micropython.kbd_intr(-1)  # a Ctrl-C during the imports waits in the input, until `run` can judge it

from splinemon.standalone import on_this_board  # noqa: E402

board = on_this_board()
board.run()
