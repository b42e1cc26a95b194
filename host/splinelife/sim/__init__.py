"""The simulator: the real firmware on simulated sensors, clock and flash."""
