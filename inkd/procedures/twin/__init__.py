"""The default method: one probe, a digital twin fitted to it, and proofs."""
