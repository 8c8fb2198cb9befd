"""Forecasting, planning under uncertainty, and sizing."""
