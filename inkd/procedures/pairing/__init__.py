"""Scans as Lab, and a second instrument brought to the scale of the first by a proof that both have read."""
