"""A service as a process: its data folder, its start and stop, and the supervisor of them all."""
