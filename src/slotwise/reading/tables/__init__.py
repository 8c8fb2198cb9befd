"""From cells to columns of dates, numbers and classes."""
