"""BM&F guarantees: what settles in the CCD, what in the CCI, and the CPMF to withhold."""
