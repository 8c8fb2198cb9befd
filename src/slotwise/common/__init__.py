"""What every layer shares: errors, limits, array types, rounding, seeds and plurals."""
