"""Spectra, XYZ, Lab and colour differences: D50 unless another light is named, 2 degree observer, reflectance 0..1."""
