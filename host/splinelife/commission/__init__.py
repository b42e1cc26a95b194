"""From a bare board to a calibrated axis: deploy, calibrate and diagnose."""
