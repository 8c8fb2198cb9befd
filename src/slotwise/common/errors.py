"""Errors whose message is meant for the user."""

import errno
from collections.abc import Iterable

from slotwise.common.questions import Question
from slotwise.common.wording import KEYWORDS, Wording


class SlotwiseError(Exception):
    """Bad input, an impossible problem or a failed solve. The message names the cause and the remedy.

    Parameters
    ----------
    message : str
        What is wrong, and what to do.
    questions : iterable of Question, optional
        Any questions that the message asks, each with the settings that would answer it.

    Examples
    --------
    >>> import slotwise
    >>> try:
    ...     slotwise.Roster(regular=[3], lower=[4], upper=[5])
    ... except slotwise.SlotwiseError as error:
    ...     print(error)
    Day 1 needs lower <= regular <= upper, but has 4, 3 and 5.
    """

    wording: Wording = KEYWORDS  # of `str(error)`
    footer: str = ""  # a front end's own last words, shown as they are

    def __init__(self, message: str, questions: Iterable[Question] = ()) -> None:
        super().__init__(message)
        self.questions = tuple(questions)  # those that the message asks

    @property
    def message(self) -> str:
        """The message before its settings are named for a front end. Use it to quote one error in another."""
        return super().__str__()

    def worded(self, wording: Wording) -> str:
        """The message with its settings named in one front end's words, such as flags."""
        return wording.say(self.message)

    def __str__(self) -> str:
        return self.worded(self.wording) + self.footer


class SolverError(SlotwiseError):
    """The solver is missing, gave up, or returned something that failed our checks."""


def file_fault(action: str, path: object, error: OSError) -> str:
    """A message on why a file cannot be read or written, and what to do.

    Windows reports a file that is open in another program as a lack of permission.
    """
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY):
        remedy = "If it is open in Excel or another program, close it and run again. Otherwise check its permissions."
    elif error.errno in (errno.ENOSPC, errno.EDQUOT):
        remedy = "Make room on the disk, and run again."
    else:
        remedy = "Check the path." if error.errno else ""
    return f"Cannot {action} {path}: {str(error.strerror or error).rstrip('.')}. {remedy}".rstrip()
