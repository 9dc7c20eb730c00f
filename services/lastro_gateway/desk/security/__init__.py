"""The central side of the security header: whose certificates count, and how messages are opened and sealed."""
