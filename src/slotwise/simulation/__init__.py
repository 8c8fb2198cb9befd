"""Playing slots out on a waiting list."""
