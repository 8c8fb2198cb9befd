"""The working calendar, and generators of synthetic demand and rosters."""
