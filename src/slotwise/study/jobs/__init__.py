"""The workflow's jobs that plan, book and measure."""
