"""Files that hold or describe a curve."""
