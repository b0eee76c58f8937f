"""Commands that calibrate a profile, check it and print with it."""
