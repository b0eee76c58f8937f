"""Commands for released curves and the state folder."""
