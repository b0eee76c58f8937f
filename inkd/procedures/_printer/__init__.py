"""What every paper's sheets say of the one printer, and what follows from that for each paper."""
