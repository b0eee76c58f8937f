"""Printers and instruments, found by inkd through entry points."""
