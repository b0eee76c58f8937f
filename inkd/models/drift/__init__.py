"""Change over time: ink flow, the trend of checks, and dry-down."""
