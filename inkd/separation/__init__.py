"""Reproducing a colour picture with chosen inks, after Stollnitz. Colours are XYZ, as (3, pixels)."""
