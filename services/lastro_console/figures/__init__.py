"""Lays out what the templates draw: pure functions from facts to lines, bars and boxes."""
