"""What every caller of a running Lastro shares: channels, exceptions, and values as the texts of requests."""
