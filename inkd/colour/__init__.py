"""Spectra, XYZ, Lab and colour differences: D50, 2 degree observer, reflectance 0..1."""
