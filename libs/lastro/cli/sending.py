"""Where earlier versions had what is now in the client."""

from lastro.client.sending import replies_to

__all__ = ["replies_to"]
