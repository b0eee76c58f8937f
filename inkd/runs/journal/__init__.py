"""Every run, sheet and reading, in SQLite."""
