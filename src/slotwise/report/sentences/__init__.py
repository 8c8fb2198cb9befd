"""A result in plain sentences, in days, patients and targets."""
