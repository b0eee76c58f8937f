"""Instruments that give one value at a time: a densitometer on a serial line, or a person who types."""
