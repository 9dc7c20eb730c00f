"""Each bank's FX position and each exporter's performance: folds of the contracts service's log."""
