"""An RP2040's clock, PIO counter and ADC, read at their registers: four times as fast as by MicroPython's classes.

The addresses and bits are those of the RP2040 data sheet.
"""

from array import array

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    ptr32: Any = None  # viper supplies this name

_TIMERAWL = const(0x40054028)
_ADC = const(0x4004C000)
_ADC_CS = const(0)
_ADC_RESULT = const(1)
_EN_AND_TS_EN = const(3)
_START_ONCE = const(4)
_READY = const(0x100)
_AINSEL_SHIFT = const(12)
_FIRST_ADC_PIN = const(26)
_PIO0 = const(0x50200000)
_PIO_STRIDE = const(0x100000)
_FSTAT = const(1)
_RXEMPTY_SHIFT = const(8)
_RXF0 = const(8)
_FIFO_AND_FRESH = const(5)  # the FIFO holds four old counts; the fifth is fresh
_PATIENCE = const(5000)  # looks at an empty FIFO; a step filter slows the state machine

# The words of `inputs`: first what is read, then what to read.
_TIME = const(0)
_POSITION = const(1)
_CODES = const(2)  # three; −1 where there is no channel
_CHANNELS = const(5)  # for each code: its ADC channel plus one, or 0 for none
_USED = const(8)  # how many of those to look at
_MACHINE = const(9)  # within its PIO block
_PIO_AT = const(10)  # viper would keep these addresses as long integers, and convert them each time
_ADC_AT = const(11)
_TIMER_AT = const(12)


def inputs_for(unit: int, gpios: list[int | None]) -> "array[int]":
    """For two or three GPIOs."""
    channels = [0 if gpio is None else gpio - _FIRST_ADC_PIN + 1 for gpio in (gpios + [None])[:3]]
    places = [len(gpios), unit % 4, _PIO0 + unit // 4 * _PIO_STRIDE, _ADC, _TIMERAWL]
    return array("i", [0, 0, -1, -1, -1] + channels + places)


@micropython.viper
def read_inputs(words: object) -> bool:
    """Fill in the time, the position and the codes. Returns False if the counter has stopped."""
    inputs = ptr32(words)
    inputs[_TIME] = ptr32(inputs[_TIMER_AT])[0] & 0x3FFFFFFF
    pio = ptr32(inputs[_PIO_AT])
    empty = 1 << (_RXEMPTY_SHIFT + inputs[_MACHINE])
    if pio[_FSTAT] & empty:
        return False
    fifo = ptr32(inputs[_PIO_AT] + 4 * (_RXF0 + inputs[_MACHINE]))
    wanted = _FIFO_AND_FRESH
    patience = _PATIENCE
    while wanted:
        if not pio[_FSTAT] & empty:
            inputs[_POSITION] = fifo[0]
            wanted -= 1
        elif patience:
            patience -= 1
        else:
            return False
    adc = ptr32(inputs[_ADC_AT])
    i = 0
    while i < inputs[_USED]:
        channel = inputs[_CHANNELS + i]
        if channel:
            adc[_ADC_CS] = (adc[_ADC_CS] & _EN_AND_TS_EN) | ((channel - 1) << _AINSEL_SHIFT) | _START_ONCE
            while not adc[_ADC_CS] & _READY:
                pass
            code = adc[_ADC_RESULT]
            inputs[_CODES + i] = (code << 4) | (code >> 8)  # as ADC.read_u16 stretches it
        i += 1
    return True
