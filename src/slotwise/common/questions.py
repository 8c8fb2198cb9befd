"""What a file leaves open, as data: a terminal prints it, and a page can offer each choice to click."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from slotwise.common.wording import setting

# Text as it would be typed, True for a switch, or rules to add to a repeatable setting.
Answer = str | bool | tuple[str, ...]
MOST_CHOICES_SHOWN = 20


@dataclass(frozen=True)
class Choice:
    """One answer to a question: its words, and the settings that give it."""

    label: str  # what the user says by choosing it
    settings: Mapping[str, Answer]

    def applied_to(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options with this choice's settings in them.

        Rules join those already given; any other answer replaces what was there.
        """
        merged = dict(options)
        for name, answer in self.settings.items():
            if isinstance(answer, tuple):
                answer = tuple(dict.fromkeys([*_rules(options.get(name)), *answer]))
            merged[name] = answer
        return merged

    @property
    def mentions(self) -> str:
        """Its settings as they would be given, ready for a front end to word."""
        mentions = []
        for name, answer in self.settings.items():
            values = answer if isinstance(answer, tuple) else (answer,)
            mentions += [setting(name, None if value is True else value) for value in values]
        return " ".join(mentions)


def _rules(given: Any) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{name}={value}" for name, value in given.items()]
    return [given] if isinstance(given, str) else list(given or ())


def choice(label: str, **settings: Answer) -> Choice:
    """Make a `Choice` from its label and its settings as keywords."""
    return Choice(label, settings)


@dataclass(frozen=True)
class Value:
    """One value of a column of statuses or visits, and what it is taken to mean."""

    column: str
    text: str
    rows: int
    meaning: str
    choices: tuple[Choice, ...]


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open, with the choices that would settle it."""

    setting: str  # the one that settles it, for an answer that is not among the choices
    question: str  # with the file and the cause; word it like a message
    choices: tuple[Choice, ...]  # the likeliest first
    favoured: bool = False  # the file gives evidence for the first choice, so it may be suggested
    about: tuple[str, str] | None = None  # the column and the value, if it asks what a value means
    values: tuple[Value, ...] = field(default=(), compare=False)  # then all the file's values, to be shown as a table

    @property
    def message(self) -> str:
        """The question as text, with a line for each choice."""
        lines = [f"  {one.label}: {one.mentions}" for one in self.choices[:MOST_CHOICES_SHOWN]]
        if hidden := len(self.choices[MOST_CHOICES_SHOWN:]):
            lines.append(f"  and {hidden:,} more")
        return "\n".join([self.question, *lines])
