"""Paths that keep the paper evenly loaded with the lightest inks that will do, and what they are judged by."""
