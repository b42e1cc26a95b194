"""One spline: its Monitor, sensors, alarm pin, upkeep and record."""
