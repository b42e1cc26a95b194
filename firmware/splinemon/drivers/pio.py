"""Position counters in the RP2040's PIO, which counts on while a flash write stalls the CPU.

A program keeps the count in X and publishes its low 30 bits without pause, so no read races with an edge and
no value needs the heap. X can only count down; it counts up by being inverted before and after.
"""

from array import array

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin


class PioCounter:
    def __init__(self, unit: int, program: "Any", in_base: "Pin", jmp_pin: "Pin") -> None:
        self._block = rp2.PIO(unit // 4)
        self._program = rp2.asm_pio(in_shiftdir=rp2.PIO.SHIFT_LEFT, out_shiftdir=rp2.PIO.SHIFT_RIGHT)(program)
        try:
            self._machine = rp2.StateMachine(unit, self._program, in_base=in_base, jmp_pin=jmp_pin)
        except OSError:  # which says ENOMEM, as if the heap were full
            raise ValueError("another program fills this PIO block; give [position] another unit, such as 4")
        self._machine.active(1)
        self._get: Any = self._machine.get
        self._waiting = self._machine.rx_fifo
        self._counts = array("i", [0] * 5)  # the FIFO holds four old counts; the fifth is fresh
        self.fifo = self._get, self._counts  # for a loop that has the board to itself

    def read(self) -> int:
        if not self._waiting():  # `get` would wait for ever
            raise OSError("another program has taken the state machine; give [position] another unit")
        count: int = self._get(self._counts)[4]
        return count

    def close(self) -> None:
        self._machine.active(0)
        self._block.remove_program(self._program)
