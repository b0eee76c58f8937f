"""Released curves as files, and their way back into a lost journal."""
