"""What each column of a table means. `settle` decides it, before any reader runs."""
