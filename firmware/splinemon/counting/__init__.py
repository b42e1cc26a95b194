"""Counting: the integer kernel, its gains, its readout, and the Monitor round them."""
