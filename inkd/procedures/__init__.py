"""The decisions of a run, as pure functions: no clock, file or device."""
