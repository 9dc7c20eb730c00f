"""What leaves: the outboxes, refusals and files, and the way that each goes back."""
