"""Matching the model to a real list, and grading forecasts against it."""
