"""What a mixture of inks will look like."""
