"""An error as the page shows it: faults beside their controls, and questions with choices to click."""

import logging
import re
import traceback
from dataclasses import dataclass

from slotwise.common.errors import SlotwiseError
from slotwise.common.questions import Question
from slotwise.common.wording import MENTION
from slotwise.reading.actions.table import ROWS_SOURCE
from slotwise.reading.meanings.values import SOMETHING_ELSE
from slotwise.settings.settings import Settings, about
from slotwise.web.offered import PAGE_WORDS, named_controls, splits_suggested
from slotwise.web.offers import Offer, offer_of
from slotwise.web.scenario import PageScenario
from slotwise.web.uploads import Uploads
from slotwise.web.values import ValueRow, value_rows, values_asked

LIST_OF_FAULTS = "The settings have faults:\n"
BOUND = re.compile(r"Input should be (?P<side>less|greater) than (?P<equal>or equal to )?(?P<bound>-?[\d.]+).*")
SIDES = {("less", True): "at most", ("less", False): "under", ("greater", True): "at least", ("greater", False): "over"}
NOT_A_NUMBER = re.compile(r"(Input should be a (valid|finite) (?P<kind>integer|number)|could not convert string).*")
ROW = re.compile(r"\b[Rr]ows? (\d+(?:(?:, | and )\d+)*)")
UNEXPECTED = "slotwise met a fault of its own. The window in which it was started says where. Your settings are kept."


@dataclass(frozen=True)
class Fault:
    """A message about bad input, and the controls that it concerns."""

    message: str
    settings: tuple[str, ...] = ()  # the controls that it concerns
    action_rows: tuple[int, ...] = ()  # and the rows of the table of actions, from 1


@dataclass(frozen=True)
class Asked:
    """A question as the page shows it, with its choices."""

    question: str
    setting: str
    choices: tuple[Offer, ...]
    favoured: bool
    is_about_a_value: bool  # then the table of values takes the answer
    otherwise: tuple[Offer, ...]  # the choices that the table has no place for


@dataclass(frozen=True)
class InputProblem:
    """All that stops a run, as the page shows it: faults, questions, and the table of values."""

    faults: tuple[Fault, ...] = ()
    questions: tuple[Asked, ...] = ()
    values: tuple[ValueRow, ...] = ()  # of the status and visit columns


def _plainer(line: str) -> str:
    """A setting's fault in the units of its control: the checks speak of fractions, and the page of percentages."""
    named = MENTION.match(line)
    is_share = bool(named and named[1] in Settings.model_fields and about(named[1]).form == "SHARE")

    def within(found: re.Match[str]) -> str:
        bound = float(found["bound"])
        shown = f"{100 * bound:g}%" if is_share else f"{bound:,.0f}"
        return f"it must be {SIDES[found['side'], bool(found['equal'])]} {shown}."

    def numeric(found: re.Match[str]) -> str:
        return f"it must be a {'whole ' if found['kind'] == 'integer' else ''}number."

    return NOT_A_NUMBER.sub(numeric, BOUND.sub(within, line))


def _fault(message: str, scenario: PageScenario, uploads: Uploads) -> Fault:
    files = [role for role, file in scenario.files.items() if str(uploads.path(file) or "\0") in message]
    concerned = dict.fromkeys([*files, *named_controls(message)])
    rows = ROW.findall(message) if scenario.actions and ROWS_SOURCE in message else []
    numbers = tuple(dict.fromkeys(int(number) for text in rows for number in re.findall(r"\d+", text)))
    return Fault(PAGE_WORDS.say(uploads.by_name(message)), tuple(concerned), numbers)


def _asked(question: Question, scenario: PageScenario, uploads: Uploads) -> Asked:
    offers = [offer_of(choice, scenario.options) for choice in question.choices]
    offers += [Offer(f"A list for each {column}", {"by": column}) for column in splits_suggested([question.question])]
    others = [offer for offer in offers if offer.label == SOMETHING_ELSE]
    text = PAGE_WORDS.say(uploads.by_name(question.question))
    return Asked(text, question.setting, tuple(offers), question.favoured, bool(question.about), tuple(others))


def problem_of(error: SlotwiseError, scenario: PageScenario, uploads: Uploads) -> InputProblem:
    """Turn an error into the faults and questions that the page shows."""
    if error.questions:
        values = value_rows(values_asked(error.questions), error.questions)
        return InputProblem(
            questions=tuple(_asked(question, scenario, uploads) for question in error.questions), values=values
        )
    messages = [error.message]
    if error.message.startswith(LIST_OF_FAULTS):
        messages = [_plainer(line.strip()) for line in error.message.removeprefix(LIST_OF_FAULTS).split("\n  ")]
    return InputProblem(faults=tuple(_fault(message, scenario, uploads) for message in messages))


def unexpected(error: BaseException) -> InputProblem:
    """The problem to show for a fault of slotwise's own. It logs where that arose, but not a message that could quote a
    row.
    """
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("slotwise").error("Unexpected %s at:\n%s", type(error).__name__, frames)
    return InputProblem(faults=(Fault(UNEXPECTED),))
