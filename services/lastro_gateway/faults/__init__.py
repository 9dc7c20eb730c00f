"""Faults on demand: late, doubled and lost replies, and services that go down."""
