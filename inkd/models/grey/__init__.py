"""Kuhlmann's formulas for mixtures of greys, and their correction from wedges."""
