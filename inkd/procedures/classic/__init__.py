"""Kuhlmann's method, automated: ramps, a survey, and proofs."""
