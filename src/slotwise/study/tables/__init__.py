"""The workflow's tables, figures and report."""
