"""The processes that jobs run in, and what passes between them and the service."""
