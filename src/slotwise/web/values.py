"""The table of what a file's statuses and types of visit mean, which stays on show whatever else is wrong."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import Question, Value
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.values import label_of
from slotwise.reading.records import Referrals
from slotwise.reading.referrals import read_referrals
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.statuses import rule_parts
from slotwise.web.offered import PAGE_WORDS
from slotwise.web.offers import Offer, typed_answer


@dataclass(frozen=True)
class ValueRow:
    """One value of a status or visit column, with its meaning and the choices for it.

    Each choice's options hold only its own rules, so that several rows can be set at once.
    """

    column: str
    text: str
    rows: int
    meaning: str
    is_asked: bool
    choices: tuple[Offer, ...]
    rules: tuple[str, ...]  # all that a choice replaces
    question: str = ""  # without what the table shows already


def _in_short(question: Question) -> str:
    """A question about a value, without the file and the column. Asking what it means leaves only the evidence."""
    asked = question.question.partition("': ")[2] or question.question
    return PAGE_WORDS.say(asked.partition(" mean? ")[2] or asked)


def value_rows(values: Iterable[Value], questions: Iterable[Question] = ()) -> tuple[ValueRow, ...]:
    """The rows of the table of values. A value that is asked about offers its question's choices first."""
    asked = {question.about: question for question in reversed(list(questions))}
    found = []
    for value in values:
        question = asked.get((value.column, value.text))
        first = [one.label for one in question.choices] if question else []
        choices = sorted(value.choices, key=lambda one: (*first, one.label).index(one.label))
        offers = tuple(
            Offer(one.label, {name: typed_answer(rules) for name, rules in one.settings.items()}) for one in choices
        )
        rules = tuple(dict.fromkeys(rule for offer in offers for own in offer.options.values() for rule in own))
        text = _in_short(question) if question else ""
        found.append(ValueRow(value.column, value.text, value.rows, value.meaning, bool(first), offers, rules, text))
    return tuple(found)


def values_in(files: Iterable[Referrals]) -> list[Value]:
    """The values of the status and visit columns, with their rows counted over all these files or lists."""
    rows, first = Counter[object](), dict[object, Value]()
    for value in (value for file in files if file.account for value in file.account.values):
        same = value.column, value.text, tuple(choice.mentions for choice in value.choices)
        rows[same] += value.rows
        first.setdefault(same, value)
    return [replace(value, rows=rows[same]) for same, value in first.items()]


def values_asked(questions: Sequence[Question]) -> list[Value]:
    """The values that come with these questions, once for each file."""
    by_file = {question.setting: question.values for question in reversed(questions) if question.values}
    return [value for own in by_file.values() for value in own]


def _read_values(export: str | list[str], options: ReadOptions) -> list[Value]:
    try:
        return values_in([read_referrals(export, options)])
    except SlotwiseError as error:
        return values_asked(error.questions)


def _as_answered(value: Value, rules: Sequence[str]) -> Value:
    given = [meaning for text, meaning in map(rule_parts, rules) if key(text) == key(value.text)]
    return replace(value, meaning=label_of(reduce(or_, given))) if given else value


def values_of_a_refused_file(export: str | list[str], options: ReadOptions) -> list[Value]:
    """The export's values as the user has answered them, since one of those answers may be why it was refused."""
    values = _read_values(export, options) or _read_values(export, replace(options, means=()))
    return [_as_answered(value, options.means) for value in values]
