"""The HTTP side: routes, access, metrics, the page, and a client."""
