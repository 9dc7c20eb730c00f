"""The local OTLP receiver, which keeps the latest traces in memory."""
