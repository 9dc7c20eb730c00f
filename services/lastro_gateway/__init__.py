"""RSFN XML in, gRPC out: the durable inbox and the outboxes. No business rule lives here."""
