"""Stopping with a question, and finding every other open one before the user hears of it."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import Choice, Question

Options = TypeVar("Options")
Read = TypeVar("Read")
MOST_QUESTIONS = 12


def ask(setting: str, question: str, choices: Iterable[Choice], favoured: bool = False) -> SlotwiseError:
    """An error that puts one question to the user, with the choices that would settle it.

    Give the likeliest choice first, and mark it `favoured` only on the file's evidence.
    """
    return ask_several([Question(setting, question, tuple(choices), favoured)])


def ask_several(questions: Sequence[Question], fault: str = "") -> SlotwiseError:
    """An error that puts several questions, and names any `fault` that their first choices would leave."""
    parts = [question.message for question in questions]
    if len(parts) > 1:
        numbered = (f"({number}) {part}" for number, part in enumerate(parts, 1))
        parts = [f"There are {len(parts)} questions to answer.", *numbered]
    if fault:
        parts.append(f"With the first choice, this would remain: {fault}")
    return SlotwiseError("\n\n".join(parts), questions)


def asking_all(read: Callable[[Options], Read], options: Options, answer: Callable[[Options, Choice], Options]) -> Read:
    """Return `read(options)`, or raise one error with all the questions that reading would ask.

    After each question its first choice is tried, to see what else would be asked.
    """
    asked: list[Question] = []
    while len(asked) < MOST_QUESTIONS:
        try:
            result = read(options)
        except SlotwiseError as error:
            if not asked and not error.questions:
                raise
            fresh = [question for question in error.questions if question not in asked]
            if not fresh:
                raise ask_several(asked, "" if error.questions else error.message) from None
            for question in fresh:
                options = answer(options, question.choices[0])
            asked += fresh
        else:
            if not asked:
                return result
            break
    raise ask_several(asked)
