"""The settlement process: manual and automatic, with the RDE."""
