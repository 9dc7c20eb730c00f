"""RSFN XML in, gRPC out. No business rule lives here.

A message crosses `channels`, `desk` and `markets`, and nothing else. `control` steers the whole system.
"""
