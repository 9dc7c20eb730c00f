"""Lets the console search what the gateway has taken in and sent."""

from lastro_runtime.service import Runtime


def serve(runtime: Runtime) -> None:
    """Add the TrafficService."""
