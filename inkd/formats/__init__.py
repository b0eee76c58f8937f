"""Reading and writing curves, readings, charts and pictures."""
