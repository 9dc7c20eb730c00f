"""What every service stands on: start-up, storage, the event log, the business day, RPC and telemetry."""

import lastro._moved  # noqa: F401  # which keeps `lastro_runtime.world` importable
