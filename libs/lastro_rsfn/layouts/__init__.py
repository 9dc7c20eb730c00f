"""The layouts that Lastro reads and writes, in one module for each group of services."""
