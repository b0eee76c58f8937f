"""Talking to CUPS, and what every printer behind it has in common."""
