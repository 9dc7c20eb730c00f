"""A message's life: admission, the inbox, its reply or refusal, and the outboxes."""
