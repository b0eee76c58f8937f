"""`inkd curve`: making and examining curves from saved measurements, with no printer and no state."""
