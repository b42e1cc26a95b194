"""Measured fatigue life of ball splines."""
