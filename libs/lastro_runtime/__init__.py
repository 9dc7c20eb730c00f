"""What every service stands on: start-up, storage, the event log, the business day, RPC and telemetry."""
