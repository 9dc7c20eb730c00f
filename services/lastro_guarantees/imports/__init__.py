"""Imports: rows that are taken all at once or not at all, known when they come again, and undone."""
