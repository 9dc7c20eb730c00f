"""Values of the Brazilian market that every service shares. No I/O, and no clock outside `clock`."""
