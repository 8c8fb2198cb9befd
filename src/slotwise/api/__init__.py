"""The Python interface: a function for each command, and the results that they return."""
