"""The terms of a model and the logistic fitter, which the design, the allowance and calibration all share."""
