"""A service's own copy of the world, and how a later version reaches it."""
