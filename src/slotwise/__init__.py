"""Optimal daily capacity plans and fair booking for outpatient clinics."""

__version__ = "0.1.0"
