"""Stands in for `esp32`: the pulse counter, at the level of its pins. Each unit has two channels.

As on the chip, a count is 16 bits and goes back to 0 at a limit that is turned on.
"""

import world

unit_count = 8


class _Irq:
    def __init__(self):
        self.events = 0

    def trigger(self, events):
        self.events = events


class PCNT:
    IGNORE, INCREMENT, DECREMENT = 0, 1, 2
    NORMAL, REVERSE, HOLD = 0, 1, 2
    IRQ_MIN, IRQ_MAX = 0x10, 0x20
    failing = False
    units = {}
    _edges = {}  # pin: what each channel that listens there does with an edge

    def __new__(cls, unit):
        if not 0 <= unit < unit_count:
            raise ValueError("invalid id")
        if unit not in cls.units:
            cls.units[unit] = object.__new__(cls)
            cls.units[unit].deinit()
        return cls.units[unit]

    def deinit(self):
        self.count = self._min = self._max = self._filter_ns = 0
        self._running = False
        self._irq = _Irq()
        self._channels = {}

    def init(self, *, channel=0, pin=None, min=None, max=None, filter=None, **modes):
        if pin:
            self._listen(channel, pin.name, **modes)
        if min is not None:
            assert -32768 <= min <= 0 <= max <= 32767
            self._min, self._max, self.count = min, max, 0
        if filter is not None:
            assert 0 <= filter <= 1023
            self._filter_ns = filter * 1000 // 80

    def _listen(self, channel, name, rising=IGNORE, falling=IGNORE, mode_pin=None, mode_low=NORMAL):
        def edge(level):
            if self._channels.get(channel) is edge and world.pulse_ns > self._filter_ns:
                step = (0, 1, -1)[rising if level else falling]
                if mode_pin and not world.level(mode_pin.name):
                    step *= (1, -1, 0)[mode_low]
                self.advance(step)

        def tell_all(level):
            for each in edges:
                each(level)

        self._channels[channel] = edge
        edges = PCNT._edges.setdefault(name, [])
        edges.append(edge)
        world.watchers[name] = tell_all

    def advance(self, counts):
        """As so many edges in one direction would."""
        if not self._running:
            return
        self.count += counts
        if self._irq.events & PCNT.IRQ_MAX and self.count >= self._max:
            self.count %= self._max
        if self._irq.events & PCNT.IRQ_MIN and self.count <= self._min:
            self.count %= self._min
        self.count = (self.count + 0x8000) % 0x10000 - 0x8000

    def irq(self, handler=None, trigger=0):
        world.require(handler is None, "a pulse counter's handler runs from flash, even during a flash write")
        return self._irq

    def start(self):
        self._running = True

    def value(self):
        if PCNT.failing:
            raise OSError(5)
        return self.count
