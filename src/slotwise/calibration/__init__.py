"""A clinic, put together once from its settings and files: calendar, demand, list, capacity, habits and targets."""
