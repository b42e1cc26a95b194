"""Stands in for `esp32`: the pulse counter, at the level of its pins. Each unit has two channels."""

import world


class PCNT:
    IGNORE, INCREMENT, DECREMENT = 0, 1, 2
    NORMAL, REVERSE, HOLD = 0, 1, 2
    _units = {}

    def __new__(cls, unit, **options):
        if not 0 <= unit < 8:
            raise ValueError("invalid id")
        if unit not in cls._units:
            cls._units[unit] = object.__new__(cls)
            cls._units[unit].count = 0
        return cls._units[unit]

    def __init__(self, unit, **options):
        if options:
            self.init(**options)

    def init(self, *, pin, rising=IGNORE, falling=IGNORE, mode_pin=None, mode_low=NORMAL, channel=0):
        def edge(level):
            step = (0, 1, -1)[rising if level else falling]
            if mode_pin and not world.level(mode_pin.name):
                step *= (1, -1, 0)[mode_low]
            self.count += step

        world.watchers[pin.name] = edge
