"""The tables of the world file, in one module for each market."""
