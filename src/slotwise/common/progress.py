"""How long work tells its caller how far it has got."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # what, done, of


def quietly(what: str, done: int, of: int) -> None:
    """The progress report of a caller that wants none."""
