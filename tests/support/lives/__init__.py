"""Long, rough lives of the service, and their judge."""
