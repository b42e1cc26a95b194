"""Sensing: the drivers, the channels that judge them, and the sampler that feeds the kernel."""
