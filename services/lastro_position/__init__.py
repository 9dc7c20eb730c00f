"""Each bank's FX position by currency: a fold of the contracts service's log."""
