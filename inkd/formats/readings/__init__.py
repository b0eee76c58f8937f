"""Measurement files, and the wedges, ramps and charts in them."""
