"""Calibrating a digital negative through contact prints, of which no two are alike."""
