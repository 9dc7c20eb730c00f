"""What is sent on each path, and what the services must hold once it is acknowledged."""
