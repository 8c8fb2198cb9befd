"""A file that holds many lists: which they are, and what a slot costs in each."""
