"""Files as users would bring them."""
