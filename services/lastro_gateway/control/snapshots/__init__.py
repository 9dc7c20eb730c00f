"""Snapshots of the whole system, and going back to one or to the first day."""
