"""Calibration along a given path: a curve that someone owns, or the blocking inks of a negative."""
