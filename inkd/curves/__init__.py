"""Ink responses, limits, targets, blends and shifts. Amounts and blackness are 0..1."""
