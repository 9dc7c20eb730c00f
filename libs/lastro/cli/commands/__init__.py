"""The subcommands. Each module has a function `register(app)`."""
