"""One file a driver. Each has `open_driver(section, chips)`, which makes its pins from a section of the settings.

A position driver has `read()` and `close()`. A load or torque driver is a chip as splinemon.channel describes it.
`chips` lets two channels find the one chip that serves both. No `read()` waits or allocates.
"""
