"""Simulating a waiting list: the compiled queue, and the measures taken from it."""
