"""Calibration: from a clinic's files and settings to a `ClinicModel`."""
