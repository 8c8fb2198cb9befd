"""The choices that the page offers to click."""

from dataclasses import dataclass

from slotwise.common.questions import Answer, Choice
from slotwise.settings.settings import about
from slotwise.web.scenario import Typed


@dataclass(frozen=True)
class Offer:
    """A choice to click, and the options that it sets."""

    label: str
    options: dict[str, Typed]  # to put in place of the scenario's


def typed_answer(answer: Answer) -> Typed:
    """A question's answer, as a control holds it."""
    return list(answer) if isinstance(answer, tuple) else str(answer).lower() if isinstance(answer, bool) else answer


def offer_of(choice: Choice, options: dict[str, Typed]) -> Offer:
    """A question's choice, with any rules that it adds joined to those among the `options`."""

    def held(name: str, answer: Answer) -> Typed:
        return answer.split("\n") if isinstance(answer, str) and about(name).repeatable else typed_answer(answer)

    answered = choice.applied_to(options)
    return Offer(choice.label, {name: held(name, answered[name]) for name in choice.settings})
