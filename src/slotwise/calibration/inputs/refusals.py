"""A list that cannot be answered is named, and the others go on; what concerns the whole file stops them all."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from slotwise.common.asking import ask_several
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.questions import Question

# One list's counts can raise these by chance, and an answer for all would then misread the others.
MAY_BE_OF_ONE_LIST = ("counts", "repeats", "missing", "where", "interval", "backlog_option")
REASONS_SHOWN = 5


@dataclass(frozen=True)
class Refusal:
    """Why one list of a file cannot be answered."""

    name: str
    reason: str  # with its settings not yet worded
    questions: tuple[Question, ...] = ()

    @classmethod
    def of(cls, name: str, error: SlotwiseError) -> "Refusal":
        """The refusal of a list, from the error that it raised."""
        return cls(name, error.message, error.questions)


def _subject(question: Question) -> Hashable:
    """What a question is about, which is the same in any list, whatever rows and figures its words quote."""
    return question.setting, question.about or frozenset(choice.mentions for choice in question.choices)


def shared_questions(refused: Sequence[Refusal], lists: int) -> list[Question]:
    """The questions that concern the whole file: what its columns and words mean, and any that most lists raise."""
    questions = [question for one in refused for question in one.questions]
    times = Counter(map(_subject, questions))
    return [
        question
        for question in questions
        if question.about or question.setting not in MAY_BE_OF_ONE_LIST or 2 * times[_subject(question)] > lists
    ]


def ask_once(questions: Sequence[Question], preferred: Sequence[Question] = ()) -> SlotwiseError:
    """One error that asks about each subject once, in the words of a `preferred` question if one has it."""
    subjects = set(map(_subject, questions))
    asked: dict[Hashable, Question] = {}
    for question in (*preferred, *questions):
        if _subject(question) in subjects:
            asked.setdefault(_subject(question), question)
    return ask_several(list(asked.values()))


def by_reason(refused: Sequence[Refusal]) -> dict[str, list[str]]:
    """The names of the refused lists, grouped by the reason."""
    names: dict[str, list[str]] = {}
    for one in refused:
        names.setdefault(one.reason, []).append(one.name)
    return names


def check_some_are_left(count: int, refused: Sequence[Refusal]) -> None:
    """Raise an error with the reasons if no list at all can be answered."""
    if count:
        return
    if not refused:
        raise SlotwiseError("The file has only totals, and no lists. Export the rows that they add up.")
    reasons = [f"  {listing(names, 4, True)}: {reason}" for reason, names in by_reason(refused).items()]
    more = [f"  and {len(reasons) - REASONS_SHOWN:,} more"] * (len(reasons) > REASONS_SHOWN)
    raise SlotwiseError("\n".join(["No list can be answered.", *reasons[:REASONS_SHOWN], *more]))
