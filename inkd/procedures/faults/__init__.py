"""What is wrong with a sheet: its reading, its printing, the order of the inks, or a clog."""
