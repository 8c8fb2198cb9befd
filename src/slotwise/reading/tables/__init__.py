"""From cells to columns, and what each column means."""
