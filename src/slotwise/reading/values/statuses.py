"""What a cell says of an appointment, of the person, or of the type of visit."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntFlag, auto
from functools import reduce
from operator import or_
from typing import Any, Self

from slotwise.reading.formats.text import key
from slotwise.reading.values.names import words
from slotwise.reading.values.numbers import MISSING
from slotwise.reading.values.vocabulary import WORDS

UNITS_OF_A_BAND, NOT_A_UNIT = ("weeks", "days", "months"), "other"  # what a column's name such as "18+" may mean
BLANK = "blank"  # how a rule names an empty cell


class Meaning(IntFlag):
    """What a status or a type of visit says. A cell may say several things: "DNA, discharged" is missed and closed."""

    NOTHING = 0
    ATTENDED = auto()
    MISSED = auto()
    CANCELLED = auto()
    BOOKED = auto()
    WAITING = auto()
    REMOVED = auto()
    REBOOKED = auto()  # the person has another row, which no id links to this one
    OPEN = auto()  # the referral is live, whether or not the person has been seen
    CLOSED = auto()  # seen if there is a date, and otherwise removed
    FIRST = auto()
    FOLLOW_UP = auto()
    ADMINISTRATIVE = auto()  # an entry in the record that was no visit

    @classmethod
    def called(cls, *names: str) -> "Meaning":
        """The meanings with these names, combined."""
        return reduce(or_, (cls[name.upper().replace("-", "_")] for name in names), cls.NOTHING)

    @property
    def names(self) -> list[str]:
        """The names of its parts, as a user would write them."""
        return [str(one.name).lower().replace("_", "-") for one in self]


NOT_KEPT = Meaning.MISSED | Meaning.CANCELLED
OF_AN_APPOINTMENT = Meaning.ATTENDED | NOT_KEPT | Meaning.BOOKED
STAYS, GONE = Meaning.WAITING | Meaning.OPEN, Meaning.REMOVED | Meaning.CLOSED
OF_A_PERSON = STAYS | GONE | Meaning.REBOOKED
OF_A_VISIT = Meaning.FIRST | Meaning.FOLLOW_UP | Meaning.ADMINISTRATIVE
CAN_BE_GIVEN = ~Meaning.OPEN
Phrase = tuple[str, ...]


def _phrase(text: str) -> Phrase:
    """A cell's words, without the code that may stand before or after them."""
    return tuple(word for word in re.findall(r"\w+", words(text)) if not word.isdecimal())


FILLERS = dict.fromkeys(map(_phrase, WORDS["fillers"]), Meaning.NOTHING)
YES, NO = (frozenset(map(key, WORDS[answer])) for answer in ("yes", "no"))


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or has only a placeholder such as "n/a"."""
    return bool(MISSING.fullmatch(cell))


def _agrees(meaning: Meaning) -> bool:
    """Whether a meaning's parts can all be true.

    A missed or cancelled appointment may have been booked again, but was not also attended.
    """
    opposed = (Meaning.ATTENDED, NOT_KEPT), (STAYS, GONE), (Meaning.FIRST, Meaning.FOLLOW_UP)
    return not any(meaning & one and meaning & other for one, other in opposed)


@dataclass(frozen=True)
class Vocabulary:
    """The words for a status, or for a type of visit."""

    name: str
    covers: Meaning
    phrases: Mapping[Phrase, Meaning]
    openings: Mapping[Phrase, Meaning]

    @classmethod
    def named(cls, name: str, covers: Meaning) -> Self:
        """Load one of the vocabularies from the data file of words."""

        def listed(part: str) -> dict[Phrase, Meaning]:
            entries: list[dict[str, Any]] = WORDS[name]
            return {_phrase(text): Meaning.called(*one["means"]) for one in entries for text in one.get(part, ())}

        return cls(name, covers, FILLERS | listed("words") | listed("openings"), listed("openings"))

    def meaning_of(self, cell: str) -> Meaning | None:
        """What a cell means. It is None unless every word is known, since one unknown word can reverse the rest."""
        rest, found, opening = _phrase(cell), Meaning.NOTHING, None
        while rest:
            known = next((rest[:end] for end in range(len(rest), 0, -1) if rest[:end] in self.phrases), None)
            if known is None:
                return opening
            opening = opening if found else self.openings.get(known)
            found, rest = found | self.phrases[known], rest[len(known) :]
        return found if found and _agrees(found) else opening

    def hinted_by(self, cell: str) -> Meaning | None:
        """The one meaning that some of its words have, as in "Cardiology new"."""
        text = f" {' '.join(_phrase(cell))} "
        phrases = ((" ".join(phrase), meaning) for phrase, meaning in self.phrases.items() if meaning)
        found = {meaning for phrase, meaning in phrases if len(phrase) > 1 and f" {phrase} " in text}
        return found.pop() if len(found) == 1 and not re.search(r" no[nt]? ", text) else None


STATUSES = Vocabulary.named("status", OF_AN_APPOINTMENT | OF_A_PERSON)
VISITS = Vocabulary.named("visit", OF_A_VISIT)


@dataclass(frozen=True)
class TickBox:
    """What it means for a yes-or-no column to be ticked, and not to be."""

    ticked: Meaning
    unticked: Meaning
    takes_any_text: bool


TICK_BOXES = {
    _phrase(name): TickBox(
        Meaning.called(*box.get("ticked", ())), Meaning.called(*box.get("unticked", ())), box.get("any_text", False)
    )
    for box in WORDS["tick_box"]
    for name in box["names"]
}


def tick_box_called(name: str) -> TickBox | None:
    """The kind of tick box that a column's name stands for, such as "DNA"; None if it is not one."""
    return TICK_BOXES.get(tuple(word for word in _phrase(name) if word not in WORDS["beside_a_tick"]))


def rule_parts(rule: str) -> tuple[str, Meaning]:
    """Split a rule written as "VALUE=MEANING" into the value and its meaning."""
    value, is_split, written = rule.rpartition("=")
    meanings = {key(name): Meaning.called(name) for name in CAN_BE_GIVEN.names}
    if is_split and key(written) in (*UNITS_OF_A_BAND, NOT_A_UNIT):
        return value.strip(), Meaning.NOTHING
    if not is_split or key(written) not in meanings:
        raise ValueError(f"'{rule}' is not VALUE=MEANING, where the meaning is one of {', '.join(CAN_BE_GIVEN.names)}")
    return value.strip(), meanings[key(written)]


def rule_value(cell: str) -> str:
    """A cell as a rule names it, with the word "blank" for an empty one."""
    return BLANK if is_blank(cell) else cell


def with_rules(usual: Meaning | None, cell: str, rules: Iterable[str], covers: Meaning) -> Meaning | None:
    """A cell's meaning after the user's rules, which come before its `usual` one.

    A rule that says where a person stands leaves their appointment missed or cancelled.
    """
    parts = (rule_parts(rule) for rule in rules)
    given = [
        meaning for value, meaning in parts if meaning & covers and key(rule_value(value)) == key(rule_value(cell))
    ]
    if not given:
        return usual
    standing = [meaning for meaning in given if meaning & OF_A_PERSON]
    others = [meaning for meaning in given if not meaning & OF_A_PERSON]
    appointment = others[-1] if others else (usual or Meaning.NOTHING) & NOT_KEPT
    return appointment | (standing[-1] if standing else Meaning.NOTHING)
