"""Which column of a referral table holds the date, the class and the id."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

from slotwise.common.arrays import Array
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import Knows, key
from slotwise.reading.meanings.count_column import CountSearch, a_column_per_class
from slotwise.reading.meanings.outcomes import band_columns, names_an_outcome_date
from slotwise.reading.meanings.referral_ids import ReferralId
from slotwise.reading.meanings.statuses import statuses_given
from slotwise.reading.meanings.word_columns import WordColumn, code_list_in, holds_words
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.date_columns import holds_years
from slotwise.reading.values.dates import is_written_date, read_date
from slotwise.reading.values.names import ColumnMeasure, heading
from slotwise.reading.values.numbers import MISSING, is_number
from slotwise.reading.values.priorities import NUMBERED, is_priority_label, is_priority_word, outranks_routine
from slotwise.reading.values.statuses import NO, YES
from slotwise.reading.values.vocabulary import WORDS

MOST_CODES = 9  # a column of priority codes has no higher one


@dataclass(frozen=True)
class Columns:
    """The role of each column in a table of referrals or of people waiting, by its index."""

    date: int | None
    priority: int | None
    count: int | None
    id: int | None
    per_class: tuple[int, ...]
    added: tuple[int, ...] = ()  # further columns of counts, to add to `count`
    seen: tuple[int, ...] = ()  # those that could hold the appointment's date; which does is asked only if needed
    removed: tuple[int, ...] = ()
    statuses: tuple[WordColumn, ...] = ()
    visit: WordColumn | None = None
    referral: ReferralId | None = None

    @property
    def counts(self) -> tuple[int, ...]:
        """The columns that hold counts. There are none on a list with a row per referral."""
        return self.per_class or (() if self.count is None else (self.count, *self.added))

    @property
    def words(self) -> tuple[WordColumn, ...]:
        """The columns of statuses and of the type of visit."""
        return (*self.statuses, *filter(None, [self.visit]))

    @property
    def used(self) -> tuple[int | None, ...]:
        """Every column that has a role, apart from the dates seen and removed."""
        linking = self.referral.index if self.referral else None
        return self.date, self.priority, self.id, linking, *self.counts, *(column.index for column in self.words)


def known_names(options: ReadOptions) -> Knows:
    """A test of whether a column's name is a usual one, or one that the user gave."""
    asked = set(map(key, options.column_names))
    return lambda name: heading(name) in names.USUAL or is_priority_word(name) or key(name) in asked


def date_columns(table: InputTable, outcomes: bool = True) -> list[int]:
    """The likeliest columns of referral dates. With `outcomes`, a date seen or removed will do for want of one."""
    usable = [i for i in table.others() if not names.OTHER_DATE.search(key(table.names[i]))]
    census = [i for i in usable if names.CENSUS_DATE.search(table.words(i))]
    later = [i for i in usable if names_an_outcome_date(table.names[i]) or "review" in table.words(i)]
    first = [i for i in usable if i not in census + later]
    found = _dated(table, first) or _dated(table, census) or (_dated(table, later) if outcomes else [])
    # A date that varies less than the period does is about something else, such as the day that a site opened.
    varied = max((len(set(table.sample(i))) for i in found), default=1)
    if not set(found) & set(table.named(names.REFERRAL_DATE)):
        return _dated(table, [i for i in table.named(names.PERIOD) if len(set(table.sample(i))) > varied]) or found
    return found


def is_a_stamp(table: InputTable, found: list[int]) -> bool:
    """Whether these columns have one date on every row, such as that of publication, and so date no referral."""
    referral_dates = table.named(names.REFERRAL_DATE)
    return all(len(set(table.sample(i))) == 1 and i not in referral_dates for i in found)


def _dated(table: InputTable, usable: list[int]) -> list[int]:
    def holding(test: Callable[[str], object]) -> list[int]:
        return [i for i in usable if table.mostly(i, test) and not holds_years(table.columns[i])]

    dated = holding(read_date) if table.height else usable
    # Bare numbers are dates only under a name that says so: an id can look like an Excel serial.
    written = holding(is_written_date)
    days = holding(lambda cell: (found := read_date(cell)) and found.unit == "day")
    periods = [i for i in dated if re.search(r"\b(?:month|week|quarter|period)\b", table.words(i))]
    return (
        [i for i in table.named(names.REFERRAL_DATE) if i in dated]
        or [i for i in table.named(names.DATE) if i in dated]
        or [i for i in days if i in written or "date" in key(table.names[i])]
        or [i for i in table.named(names.PERIOD) if i in dated]
        or written
        or [i for i in periods if not names.COUNT_LIKE.search(key(table.names[i]))]
    )


def find_date(table: InputTable, wanted: str | None, required: bool = True) -> int | None:
    """Find the column of referral dates: the one `wanted`, or else the likeliest."""
    if wanted and wanted.lower() == "none":
        if not required:
            return None
        raise SlotwiseError(
            f"{table.source} does not show when people were referred, so the demand cannot be told from it. Export "
            "the referrals with the date of each, or their counts by week or month, or the list's size and those seen."
        )
    if wanted and (index := table.pick(wanted, setting("date_column"))) not in table.spent:
        return index
    if table.spent:
        return len(table.names) - 1  # made from the others
    named = [i for i in table.named(names.REFERRAL_DATE | names.DATE) if required or not table.mostly(i, is_number)]
    periods = table.named(names.YEAR | names.FINANCIAL_YEAR | names.PERIOD) if required else []
    # Years, or labels that cannot be read, are then refused in words that fit them.
    unusable = sorted(periods, key=lambda i: holds_years(table.columns[i]))[:1]
    if found := date_columns(table, required) or named or unusable:
        return table.one_of(found, "the date", "date_column")
    if required:
        raise SlotwiseError(
            f"{table.source}: no column of dates was found among {listing(table.names, 20, True)}. "
            f"Name it with {setting('date_column')}; its cells should look like 2027-01-31."
        )
    return None


def _holds_counts(table: InputTable, index: int) -> bool:
    numbers = [int(cell) for cell in table.sample(index) if cell.isdecimal() and len(cell) < 10]
    return table.mostly(index, is_number) and max(numbers, default=0) > MOST_CODES


def classes_flagged(table: InputTable, index: int) -> tuple[str, str] | None:
    """The classes that yes and no stand for, if a column is a tick box such as "urgent" or "is_2WW"."""
    name = " ".join(
        word for word in re.split(r"[\s_?]+", table.names[index]) if word.lower() not in WORDS["beside_a_tick"]
    )
    if not is_priority_word(name.strip()) or NUMBERED.fullmatch(key(name)):
        return None
    cells = {key(cell) for cell in table.columns[index].distinct if cell}
    if not (cells <= YES | NO and cells & YES and len(table.columns[index].distinct) > 1):
        return None
    return name.strip(), "routine" if outranks_routine(name) else "urgent"


def _priority(table: InputTable, free: list[int]) -> int | None:
    loosely = [i for i in free if re.search("priorit|urgency|triage(?!.*(date|time|by))", key(table.names[i]))]
    if len(loosely) > 1 and any(_holds_counts(table, i) for i in loosely):
        loosely = []  # a column of counts for each class
    for found in (
        [i for i in table.named(names.PRIORITY) if i in free],
        [i for i in free if code_list_in(table, i, "priority")],
        [i for i in free if table.mostly(i, is_priority_word, 0.5)],
        loosely,
        [i for i in table.named(names.WEAK_PRIORITY) if i in free and not holds_words(table, i)],
        flags if len(flags := [i for i in free if classes_flagged(table, i)]) == 1 else [],
    ):
        if filled := [i for i in found if not _is_blank(table, i)]:
            return table.one_of(filled, "the priority", "priority_column")
        if found:
            table.notes.append(f"{table.place(found[0])} is blank in every row, so it gives no classes.")
    return None


def _is_blank(table: InputTable, index: int) -> bool:
    column = table.columns[index]
    return table.height > 0 and all(map(MISSING.fullmatch, chain(column.sample, column)))


def _may_have_class_columns(table: InputTable, options: ReadOptions) -> bool:
    """Whether to look for a column of counts for each class.

    With no priority column wanted, they are added up, unless another column has their total.
    """
    if options.count_column:
        return False
    if (options.priority_column or "").lower() == "none":
        return not table.named(names.ANY_COUNT | names.REFERRAL_COUNT)
    return not (options.priority_column or table.named(names.PRIORITY))


def _per_class(table: InputTable, free: list[int]) -> tuple[int, ...]:
    found = [i for i in free if is_priority_label(table.names[i]) and not re.search(r"\d ?[-–] ?\d", table.names[i])]
    if not (found and all(table.holds_numbers(i) for i in found)):
        return ()
    size = len(Counter(key(table.names[i]) for i in found))
    if size < len(found):
        sets = [found[start : start + size] for start in range(0, len(found), size)]
        raise ask(
            "priority_columns",
            f"{table.source}: column names such as '{table.names[found[0]]}' are repeated, so it is ambiguous "
            "which to read. Pick one set, by name or by position.",
            (a_column_per_class(table, one, table.groups[one[0]] or f"Set {n}") for n, one in enumerate(sets, 1)),
        )
    # A lone 0/1 column called "urgent" is a flag on a list of referrals.
    return tuple(found) if len(found) > 1 else ()


def _id(table: InputTable, free: list[int]) -> int | None:
    suffixed = [i for i in free if re.search(r"(?:[ _-](?i:id)|[a-z](?:ID|Id))$", table.names[i])]
    # Site and clinic codes end in "id" too, but repeat.
    suffixed = [i for i in suffixed if len(set(table.sample(i))) > 0.9 * len(table.sample(i))]
    found = table.named(names.REFERRAL_ID) + table.named(names.PATIENT_ID) + suffixed
    return next((i for i in found if i in free and table.names[i] != "_id"), None)  # open-data portals' row number


def find_columns(
    table: InputTable, options: ReadOptions, date: int | None, dates: Array, wanted: ColumnMeasure
) -> Columns:
    """Find the columns of class, id and counts.

    `wanted` is what the counts should count: referrals, or those waiting.
    """
    bands = band_columns(table)

    given = [*statuses_given(table, options), table.chosen(options.visit_column, "visit_column", lambda: None)]

    def free(*taken: int | None) -> list[int]:
        return table.others(date, *bands, *given, *taken)

    def identifier(*taken: int | None) -> int | None:
        return table.chosen(options.id_column, "id_column", lambda: _id(table, free(*taken)))

    per_class = tuple(table.pick(name, setting("priority_columns")) for name in options.priority_columns)
    if not per_class and _may_have_class_columns(table, options):
        per_class = _per_class(table, free())
    if per_class:
        return Columns(date, None, None, identifier(*per_class), per_class)
    asked = table.picked(options.count_column, setting("count_column"))
    priority = table.chosen(options.priority_column, "priority_column", lambda: _priority(table, free(*asked)))
    id_ = identifier(priority, *asked)
    if options.count_column is None:
        search = CountSearch(table, options, free(priority, id_), dates, priority, id_ is not None, list(bands), wanted)
        asked = list(search.find())
    return Columns(date, priority, next(iter(asked), None), id_, (), tuple(asked[1:]))
