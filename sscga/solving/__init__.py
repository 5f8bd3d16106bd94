"""From an instance to a checked result."""
