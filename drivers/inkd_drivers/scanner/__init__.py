"""A flatbed or a feeder: scans that arrive in a folder, or that SANE makes."""
