"""Whether a curve passes, whether its sheet still counts, and whether more sheets would help."""
