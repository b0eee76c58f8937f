"""Tables that people type or paste: first the grid, then what each heading and column means."""
