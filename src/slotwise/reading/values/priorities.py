"""Priority labels: which spellings are one class, and which class comes first."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_CLASSES
from slotwise.common.phrases import listing
from slotwise.common.questions import Choice, choice
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.values.code_lists import CodeList, plain_code
from slotwise.reading.values.names import heading
from slotwise.reading.values.vocabulary import WORDS

ONE_CLASS = "all"
RUNG = {heading(word): rung for rung, words in enumerate(WORDS["classes"]) for word in words}
NUMBERED = re.compile(r"(?:p|pri|priority|cat|category|class|t|tri|triage|level)?(\d\d?)(?!\d)")
COLOURS = {colour: rung for rung, colours in enumerate(WORDS["colours"]) for colour in colours}
FEWEST_TO_DOUBT = 20
CLEAR_MAJORITY = 0.6


def _word_rank(label: str) -> int | None:
    text = re.sub(r"^(?:no|number)of|(?:referrals?|count|cases|patients|priority)$", "", heading(label))
    return RUNG.get(text, RUNG.get(NUMBERED.sub("", text, count=1)))


def _number_rank(label: str) -> int | None:
    match = NUMBERED.fullmatch(key(label))
    return int(match[1]) if match else None


def _colour_rank(label: str) -> int | None:
    return COLOURS.get(key(label))


def is_priority_label(label: str) -> bool:
    """Whether a label has a known rank as a priority, by its word or its number."""
    return _word_rank(label) is not None or _number_rank(label) is not None


def is_priority_word(label: str) -> bool:
    """Whether a label is unmistakably a priority: "urgent" or "P1", but not a bare "1"."""
    return is_priority_label(label) and not key(label).isdigit()


def outranks_routine(label: str) -> bool:
    """Whether a word for a priority is more urgent than "routine"."""
    return (_word_rank(label) or 0) < RUNG["routine"]


def _identity(label: str) -> tuple[str, object]:
    for kind, rank in (("word", _word_rank(label)), ("number", _number_rank(label))):
        if rank is not None:
            return kind, rank
    return "text", key(label)


@dataclass(frozen=True)
class Classes:
    """A clinic's priority classes, most urgent first."""

    names: tuple[str, ...]

    def find(self, label: str) -> int | None:
        """The position of the class that a label means, however it is spelt; None if there is none."""
        for same in (str, key, _identity):
            for i, name in enumerate(self.names):
                if same(name) == same(label):
                    return i
        return None

    def index(self, label: str, option: str) -> int:
        """The position of the class that a label means; an error that names `option` if there is none."""
        if (found := self.find(label)) is None:
            raise SlotwiseError(f"{option}: there is no class '{label}'. The classes: {listing(self.names, 20, True)}.")
        return found


def rank_classes(labels: Iterable[str], given: Sequence[str] | None, source: str) -> Classes:
    """Put a file's classes in order of urgency: as `given`, or by their words, or else by asking.

    `labels` come most frequent first, so that a class is shown in its commonest spelling.
    """
    if given:
        if len({key(name) for name in given}) < len(given) or not all(given):
            raise SlotwiseError(
                f"{setting('priorities')} names a class twice, or a blank one: {listing(given, 20, True)}."
            )
        return Classes(tuple(given))
    spelling: dict[tuple[str, object], str] = {}
    for label in labels:
        spelling.setdefault(_identity(label), label)
        if len(spelling) > MAX_CLASSES:
            raise ask(
                "priority_column",
                f"{source} has more than the limit of {MAX_CLASSES} classes. Name the right column with "
                f"{setting('priority_column')}, or plan without classes.",
                [choice("One class", priority_column="none")],
            )
    names = list(spelling.values()) or [ONE_CLASS]
    if len(names) == 1:
        return Classes(tuple(names))
    for rank in (_word_rank, _number_rank, _leading_number, _colour_rank):
        ranks = [rank(name) for name in names]
        if None not in ranks and len(set(ranks)) == len(names):
            return Classes(tuple(name for _, name in sorted(zip(ranks, names, strict=True))))
    rarest_first = names[::-1]
    orders = itertools.permutations(rarest_first) if len(names) <= 3 else (rarest_first, sorted(names), names)
    raise ask(
        "priorities",
        f"{source}: the order of the classes {listing(names, 20, True)} is not obvious. Which is it, from the most "
        "urgent to the least?",
        map(_order_choice, dict.fromkeys(map(tuple, orders))),
        favoured=rarest_first == sorted(names) and all(len(name) == 1 for name in names),  # as A, B and C are
    )


def _order_choice(names: Sequence[str]) -> Choice:
    # A comma would split the name in two, and `Classes.find` does without it.
    return choice(", then ".join(names), priorities=",".join(name.replace(",", "") for name in names))


def _in_published_order(labels: Sequence[str], codes: CodeList, column: str, source: str) -> tuple[Classes, list[str]]:
    """Rank classes by a published list of codes, asking where any value that is not on it belongs."""
    order = list(map(plain_code, codes.codes))
    spelt = {plain_code(label): label for label in reversed(labels)}
    known = [spelt[code] for code in order if code in spelt]
    meanings = listing(f"{code} is {meaning}" for code, meaning in codes.codes.items())
    read_as = f"{source}: '{column}' was read as the field {codes.names[0]}, in which {meanings}."
    if strays := [label for code, label in spelt.items() if code not in order]:
        raise ask(
            "priorities",
            f"{read_as} It also has {listing(strays, quote=True)}. Which is the order, from the most urgent to the "
            "least?",
            (_order_choice([*known[:place], *strays, *known[place:]]) for place in reversed(range(len(known) + 1))),
        )
    otherwise = f" If it is not, give {setting('priorities', ','.join(sorted(known)))}."
    return Classes(tuple(known)), [read_as + otherwise] if len(known) > 1 else []


def checked_order(
    labels: Sequence[str], column: str, codes: CodeList | None, demand: Mapping[str, float], source: str
) -> tuple[Classes, list[str]]:
    """Rank the classes in a column of priorities, and return them with any notes.

    Numbers are ranked from 1 down unless they are published `codes`, but some run the other way. `demand` is by label.
    """
    if codes and len(set(labels)) <= MAX_CLASSES:
        classes, notes = _in_published_order(labels, codes, column, source)
    else:
        classes, notes = rank_classes(labels, None, source), []
    names = classes.names
    if len(names) < 2 or any(all(rank(name) is not None for name in names) for rank in (_word_rank, _colour_rank)):
        return classes, notes
    total = sum(demand.values())
    top = sum(count for label, count in demand.items() if Classes(names).find(label) == 0)
    if total >= FEWEST_TO_DOUBT and 2 * top > total:
        doubt = (
            f"{source}: '{names[0]}' ranks as the most urgent class, but it is {top / total:.0%} of the referrals, so "
            "the codes may run the other way."
        )
        if top > CLEAR_MAJORITY * total:
            question = f"{doubt} Which is the order, from the most urgent to the least?"
            raise ask("priorities", question, map(_order_choice, (names[::-1], names)), favoured=True)
        notes.append(f"{doubt} If they do, give {_order_choice(names[::-1]).mentions}.")
    return Classes(names), notes


def _leading_number(label: str) -> int | None:
    """The number that a label starts with: the 2 of "2 - within a month"."""
    match = re.match(r"(?:p|priority|cat|category)? ?(\d\d?) ?[-–:.()]", label, re.IGNORECASE)
    return int(match[1]) if match else _number_rank(label)


def default_weights(classes: int) -> tuple[int, ...]:
    """The cost of a day's wait in each class, when none is given.

    They are the paper's for three classes; otherwise they fall geometrically to 1, tenfold where there is room.
    """
    if classes <= 3:
        return ((1,), (100, 1), (1000, 100, 1))[classes - 1]
    step = min(10, 1e5 ** (1 / (classes - 1)))
    return tuple(round(step**power) for power in reversed(range(classes)))
