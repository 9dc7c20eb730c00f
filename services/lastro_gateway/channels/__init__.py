"""How bytes arrive and leave. Every channel hands its messages to the desk."""
