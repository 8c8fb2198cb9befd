"""Reading every file of a run."""
