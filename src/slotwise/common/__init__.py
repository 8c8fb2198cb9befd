"""What every layer shares: errors and their wording, limits, rounding, seeds, threads and reuse."""
