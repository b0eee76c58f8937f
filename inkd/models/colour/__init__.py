"""Colour printers and overprinted inks, after Neugebauer."""
