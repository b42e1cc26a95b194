"""The splinelife firmware."""
