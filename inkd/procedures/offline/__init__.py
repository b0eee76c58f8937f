"""Curves from saved measurements, with no printer."""
