"""Where earlier versions had what is now in the client."""

from lastro.client.examples import Examples

__all__ = ["Examples"]
