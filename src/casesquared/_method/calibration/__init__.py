"""docs/method.md, "Calibration"."""
