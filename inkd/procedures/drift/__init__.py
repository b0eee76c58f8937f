"""Checks of a released curve: their sheet, what each means, and where the trend leads."""
