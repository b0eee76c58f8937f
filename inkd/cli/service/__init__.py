"""Commands that run and steer the service."""
