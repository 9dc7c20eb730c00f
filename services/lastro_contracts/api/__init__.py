"""The servicers, in one module for each gRPC service."""
