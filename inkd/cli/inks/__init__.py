"""`inkd inks`: the library of papers and inks."""
