"""Stands in for `rp2`: an assembler and an interpreter for the PIO instructions that the counters use.

As on the chip: a block has 32 words, programs are loaded from the top down, a computed jump is to an absolute
address, the FIFO holds four words and keeps the oldest, and a push clears the ISR even when the FIFO is full.
"""

import world

_ALL = 0xFFFFFFFF
_WORDS = 32
_INVERT = 8
_PINS, _X, _Y, _NULL, _PC, _ISR, _OSR = range(7)
_OPERANDS = {"pins": _PINS, "x": _X, "y": _Y, "null": _NULL, "pc": _PC, "isr": _ISR, "osr": _OSR}
_CONDITIONS = ("pin", "x_dec", "not_y", "noblock")

memories = [[None] * _WORDS, [None] * _WORDS]
machines = [None] * 8


class Program:
    def __init__(self):
        self.words, self.labels, self.delays, self.offset = [], {}, {}, None

    def emit(self, word):
        self.words.append(word)
        return self

    def __getitem__(self, cycles):
        """A delay after the last instruction."""
        self.delays[len(self.words) - 1] = cycles


def asm_pio(*, in_shiftdir=0, out_shiftdir=0):
    """Like the real one, it runs the function with nothing but the assembler's names for globals."""
    assert (in_shiftdir, out_shiftdir) == (PIO.SHIFT_LEFT, PIO.SHIFT_RIGHT), "only these shifts are modelled"

    def assemble(function):
        program = Program()
        emit = program.emit
        names = {
            "label": lambda name: program.labels.update({name: len(program.words)}),
            "wrap": lambda: program.labels.update({"wrap": len(program.words)}),
            "jmp": lambda first, second=None: emit(("jmp", first if second else None, second or first)),
            "mov": lambda to, source: emit(("mov", to, source)),
            "nop": lambda: emit(("mov", _Y, _Y)),
            "in_": lambda source, bits: emit(("in", source, bits)),
            "out": lambda to, bits: emit(("out", to, bits)),
            "push": lambda how=None: emit(("push", how, None)),
            "invert": lambda source: source | _INVERT,
        }
        names.update(_OPERANDS)
        names.update({name: name for name in _CONDITIONS})
        scope = function.__globals__
        kept = scope.copy()
        scope.clear()
        scope.update(names)
        try:
            function()
        finally:
            scope.clear()
            scope.update(kept)
        return program

    return assemble


class PIO:
    SHIFT_LEFT, SHIFT_RIGHT = 0, 1

    def __init__(self, block):
        if block >= len(memories):
            raise ValueError("invalid PIO")
        self._memory = memories[block]

    def add_program(self, program):
        size = len(program.words)
        for offset in range(_WORDS - size, -1, -1):
            if not any(self._memory[offset : offset + size]):
                for at, (name, first, second) in enumerate(program.words):
                    second = program.labels[second] + offset if name == "jmp" else second
                    self._memory[offset + at] = name, first, second
                program.offset = offset
                return
        raise OSError(12)

    def remove_program(self, program):
        for at in range(len(program.words)):
            self._memory[program.offset + at] = None


class StateMachine:
    def __new__(cls, unit, *args, **options):
        if not machines[unit]:
            machines[unit] = object.__new__(cls)
            machines[unit]._running = False
            machines[unit].registers = [0] * 7  # X and Y outlive a program
        return machines[unit]

    def __init__(self, unit, program, *, freq=-1, in_base=None, jmp_pin=None):
        PIO(unit // 4).add_program(program)
        self._memory, self._in_base, self._jmp_pin = memories[unit // 4], in_base, jmp_pin
        self._bottom = self.registers[_PC] = program.offset
        self._top = program.offset + program.labels.get("wrap", len(program.words))
        self._delays, self._stalled = program.delays, 0
        self._cycles_a_step = (
            1 if freq < 0 else 125_000_000 // freq
        )  # of the chip's clock, without the fraction
        self._fifo, self._first, self._filled = [0] * 4, 0, 0
        self._running = False

    def active(self, value):
        self._running = bool(value)
        self.run(60 * self._cycles_a_step)

    def rx_fifo(self):
        return self._filled

    def get(self, buffer):
        for at in range(len(buffer)):
            waited = 0
            while not self._filled:
                self.run(1)
                waited += 1
                if waited > 125 * self._cycles_a_step:
                    raise SystemExit("get() waited for over a microsecond")
            buffer[at] = self._fifo[self._first]
            self._first, self._filled = (self._first + 1) % 4, self._filled - 1
        self.run(12 * self._cycles_a_step)
        return buffer

    def _fetch(self, source):
        if source & _INVERT:
            return self._fetch(source ^ _INVERT) ^ _ALL
        if source != _PINS:
            return self.registers[source]
        base = self._in_base.name
        neighbour = world.levels.get(base + 1, world.pulls.get(base + 1)) or 0
        return _ALL ^ 3 | neighbour << 1 | world.level(base)  # a program must not rely on the pins beyond

    def _holds(self, condition):
        registers = self.registers
        if condition == "x_dec":
            registers[_X] = registers[_X] - 1 & _ALL
            return registers[_X] != _ALL
        if condition == "pin":
            return world.level(self._jmp_pin.name)
        return not registers[_Y] if condition == "not_y" else True

    def run(self, cycles):
        registers = self.registers
        for _ in range(cycles if self._running else 0):
            if self._stalled:
                self._stalled -= 1
                continue
            at = registers[_PC]
            self._stalled = (1 + self._delays.get(at - self._bottom, 0)) * self._cycles_a_step - 1
            name, first, second = self._memory[at]
            registers[_PC] = self._bottom if at + 1 == self._top else (at + 1) % _WORDS
            if name == "jmp":
                if self._holds(first):
                    registers[_PC] = second
            elif name == "mov":
                registers[first] = self._fetch(second) & (_WORDS - 1 if first == _PC else _ALL)
            elif name == "in":
                registers[_ISR] = (registers[_ISR] << second | self._fetch(first) & (1 << second) - 1) & _ALL
            elif name == "out":
                registers[first] = registers[_OSR] & (1 << second) - 1
                registers[_OSR] >>= second
            elif self._filled < 4:
                self._fifo[(self._first + self._filled) % 4] = registers[_ISR]
                self._filled, registers[_ISR] = self._filled + 1, 0
            elif first == "noblock":
                registers[_ISR] = 0
            else:
                registers[_PC] = at


def run(cycles):
    for each in machines:
        if each:
            each.run(cycles)
