"""A plan against no change: its words, its tables, and the files of its trajectory and its actions."""
