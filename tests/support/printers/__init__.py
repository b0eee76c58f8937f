"""Simulated printers, and the people at them."""
