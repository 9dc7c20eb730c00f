"""Systems for tests: one of your own, a pool of them, and the pytest fixtures that lend them."""
