"""The web console, and the local OTLP receiver whose traces and metrics it shows."""
