"""The servicers, one module for each gRPC service."""
