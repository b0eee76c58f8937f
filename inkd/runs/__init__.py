"""The doing: engine, journal and library of released curves."""
