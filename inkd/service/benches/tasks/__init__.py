"""What a bench's process does. The service itself imports none of this."""
