"""Errors whose message is meant for the user."""


class SlotwiseError(Exception):
    """Bad input, an impossible problem or a failed solve. The message names the cause and the remedy."""


class SolverError(SlotwiseError):
    """The solver is missing, gave up, or returned something that failed our checks."""
