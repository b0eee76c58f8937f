"""Commands for getting started, and for the printer itself."""
