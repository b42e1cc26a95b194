"""The splinelife firmware. Monitor counts; splinemon.device.Device adds storage, the link and drivers."""

from splinemon.heap import Packing

with Packing():
    from splinemon.counting.monitor import NO_READING, Monitor

__all__ = ["NO_READING", "Monitor"]
