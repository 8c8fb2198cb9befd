"""A folder for each command, with its steps and its result."""
