"""The parts of a run's result, as plain data."""
