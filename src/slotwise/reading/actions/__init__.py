"""Reading a plan's table of dated, costed actions."""
