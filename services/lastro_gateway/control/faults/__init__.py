"""Sets and clears the faults on demand. `desk.faults` applies them."""
