"""Reading and writing .quad, CGATS and tables of readings."""
