"""The `lastro` fixture."""
