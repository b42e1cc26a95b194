"""What lies outside the program: a clock that moves only when told, the wires, and the rules that were broken.

The models allocate nothing while they run, so that a check can tell whether a driver does.
"""

PIN_US = 2  # what one call of a pin costs
WRAP = 1 << 30

now_us = WRAP * 1000 - 300_000  # both kinds of ticks wrap soon after the start
slept_us = 0
sleeping = None  # a function that is called whenever the program sleeps
pulse_ns = 1000  # how long a level lasts, for the filters of the counters that have no clock here
masked = False
interrupt_us = 0  # an interrupt this long follows every fifth call of a pin, unless it is masked
_calls = 0

levels = {}  # pin: 0 or 1, or a function that gives the level or None; an undriven pin is missing
watchers = {}  # pin: a function that hears its edges
volts = {}  # pin: a function that gives the voltage, in µV
pulls = {}
bus = []  # the chips on SPI
broken_rules = []


def require(kept, rule):
    """Not an exception, which a Channel would swallow."""
    if not kept and rule not in broken_rules:
        broken_rules.append(rule)


def spend(us):
    global now_us
    now_us += us


def touch():
    global _calls
    _calls += 1
    spend(PIN_US + (0 if masked or _calls % 5 else interrupt_us))


def level(pin):
    found = levels.get(pin)
    if callable(found):
        found = found()
    if found is None:
        found = pulls.get(pin)
        require(found is not None, "an input floats")
    return found or 0


def drive(pin, value):
    if levels.get(pin) != value:
        levels[pin] = value
        if pin in watchers:
            watchers[pin](value)
