"""What the journal knows of a printer, a paper and an instrument, whichever profile's sheets showed it."""
