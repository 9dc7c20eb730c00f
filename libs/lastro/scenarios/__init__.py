"""Scenarios: stories of messages and expectations, written in TOML and played against a system."""
