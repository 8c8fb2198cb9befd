"""Errors whose message is meant for the user."""

from slotwise.common.wording import KEYWORDS, Wording


class SlotwiseError(Exception):
    """Bad input, an impossible problem or a failed solve. The message names the cause and the remedy."""

    wording: Wording = KEYWORDS  # of `str(error)`

    @property
    def message(self) -> str:
        """With its settings not yet worded: use this to quote it in another error."""
        return super().__str__()

    def worded(self, wording: Wording) -> str:
        return wording.say(self.message)

    def __str__(self) -> str:
        return self.worded(self.wording)


class SolverError(SlotwiseError):
    """The solver is missing, gave up, or returned something that failed our checks."""
