"""Working days, holidays and horizons."""
