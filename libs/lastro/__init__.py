"""Lastro's public surface: the command line and the generated gRPC APIs in `lastro.api`."""
