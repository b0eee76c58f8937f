"""An Epson's own status over USB, and its upkeep commands."""
