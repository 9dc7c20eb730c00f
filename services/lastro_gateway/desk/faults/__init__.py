"""What the faults on demand do to a message. `control.faults` sets them."""
