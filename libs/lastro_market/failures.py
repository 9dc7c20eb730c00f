"""Failures that are no verdict on a request, unlike a `Refusal`."""


class Unavailable(Exception):
    """Something the request needs is down. The request may or may not have taken effect, so retry with the same id."""


class Overloaded(Unavailable):
    """A queue is full."""


class ServiceError(Exception):
    """Another service failed unexpectedly."""


class StartupError(Exception):
    """Lastro cannot start. The words are for the person who started it."""
