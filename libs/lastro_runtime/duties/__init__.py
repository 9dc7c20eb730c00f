"""What every service does besides its own business: its day, world, event log, audit, status and outages."""
