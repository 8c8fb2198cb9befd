"""Whether a row is one referral or holds a count, and in which column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_CLASSES
from slotwise.common.phrases import listing
from slotwise.common.questions import Choice, choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.accounts import Accounts, Parts
from slotwise.reading.meanings.candidates import FRACTION
from slotwise.reading.meanings.fact_search import IN_WORDS, REFERRALS, SEEN, WAITING, FactSearch, sum_in_words
from slotwise.reading.meanings.outcomes import outcome_dates
from slotwise.reading.meanings.word_columns import holds_words
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.names import ColumnMeasure, heading, measure_of
from slotwise.reading.values.numbers import is_number

QUALIFIED = re.compile(r"\b(?:rejected|cancel\w*|declined|previous|prior|last|target|plan|forecast|other|id)\b")
MOST_LABELS = 4  # with more, the rows of any list are all different
CODED = re.compile(r"\b(?:status|outcome|type)$")
LIKE_AN_ID = re.compile(r"\d{9,}|0\d{3,}")


def a_column_per_class(table: InputTable, found: Sequence[int], label: str) -> Choice:
    """The choice that reads each of these columns as one class's counts."""
    given = (str(i + 1) if "," in table.label(i) else table.label(i) for i in found)
    return choice(label, priority_columns=",".join(given))


@dataclass
class CountSearch:
    """The search for a table's column of counts, with what is already known of the table."""

    table: InputTable
    options: ReadOptions
    free: list[int]
    dates: Array  # NaT throughout on a list without dates
    priority: int | None
    has_id: bool
    bands: list[int]
    wanted: ColumnMeasure

    def find(self) -> Parts:
        """The columns whose sum is each row's count; none if each row is one referral.

        A count of the wrong thing, if there is no other, is returned for the caller to refuse or to work from.
        """
        if len(named := self._named()) == 1:
            return (named[0],)
        if self._facts and (proven := self._facts.proven(REFERRALS)):
            return proven
        if named:
            raise self._question(named, f"it is ambiguous which column is the count: {self._listed(named)}")
        if self.bands and self.wanted is ColumnMeasure.WAITING:
            return ()
        possible = [i for i in self._numeric if self._could_count(i)]
        likely = [i for i in possible if self._sounds_like_a_count(i)]
        waiting = [i for i in possible if self._measure(i) is ColumnMeasure.WAITING] + self.bands
        offered = [i for i in dict.fromkeys(likely + possible) if i not in waiting]
        if waiting and not self.has_id and (all(map(self._measure, offered)) or self._shows_no_referrals()):
            return (waiting[0],)
        if self.table.published:
            raise SlotwiseError(
                f"{self.table.source} counts neither the referrals nor the list. Give it together with the "
                "publisher's file that does."
            )
        if offered and self._looks_counted(offered, bool(likely)):
            offered = [i for i in offered if i in likely or not self.table.mostly(i, FRACTION.search, 0.3)] or offered
            cause = "it is ambiguous whether a row is one referral or holds a count, perhaps in "
            if all(self._measure(i) is SEEN for i in offered):
                cause = f"it counts those seen and not {IN_WORDS[self.wanted]}, going by the names "
            raise self._question(offered, cause + self._listed(offered))
        if self._is_a_row_per_period():
            raise ask(
                "count_column",
                f"{self.table.source} has as many rows for every week or month, but none of its columns seems to count "
                f"referrals. Name the one that does with {setting('count_column')}, or choose:",
                [choice("Each row is one referral", count_column="none")],
            )
        return ()

    @cached_property
    def _facts(self) -> FactSearch | None:
        """The search by the accounts, in a table that could have them."""
        if self.has_id or not self._periodic or self.wanted is ColumnMeasure.WAITING or self._has_appointments:
            return None
        named = [i for i in self._numeric if self._measure(i) is REFERRALS and self._could_count(i)]
        named = [i for i in dict.fromkeys(self._named() + named) if i in self._numeric]
        accounts = Accounts(self.table, self.dates, self.options.decimal)
        return FactSearch(accounts, self.options, self._numeric, named)

    def _shows_no_referrals(self) -> bool:
        """Whether the table counts those seen, and none of its other columns is of a size to be the referrals."""
        return bool(self._facts and self._facts.possible(SEEN) and not self._facts.possible(REFERRALS))

    @cached_property
    def _periodic(self) -> bool:
        gaps = np.diff(np.unique(self.dates[~np.isnat(self.dates)])).astype(int)
        return len(gaps) > 1 and gaps.min() >= 7

    @cached_property
    def _has_appointments(self) -> bool:
        """Whether the table has dates of appointments, so that each row is one person's."""
        return any(map(self.table.sample, outcome_dates(self.table, ColumnMeasure.SEEN, self.free)))

    def _is_a_row_per_period(self) -> bool:
        """Whether the rows are evenly spaced periods, as in a table of rates or of counts that cannot be read."""
        if self.has_id or self.wanted is ColumnMeasure.WAITING or not self._periodic or self._has_appointments:
            return False
        distinct, rows = np.unique(self.dates[~np.isnat(self.dates)], return_counts=True)
        even = np.ptp(np.diff(distinct).astype(int)) <= 3 and len(distinct) >= 3 and rows.min() == rows.max()
        has_only_dates = (
            not self.free and self.priority is None and rows.max() == 1 and bool(self.table.named(names.PERIOD))
        )
        return bool(even) and (has_only_dates or any(self.table.mostly(i, re.compile(r"\d").search) for i in self.free))

    @cached_property
    def _numeric(self) -> list[int]:
        table = self.table
        row_numbers = [0] if not table.names[0] and any(table.names) else []  # as pandas and R write them
        numeric = [i for i in self.free if i not in row_numbers and table.mostly(i, is_number)]
        return [i for i in numeric if not self._holds_ids_or_codes(i)]

    def _holds_ids_or_codes(self, index: int) -> bool:
        table, name = self.table, self.table.words(index)
        if heading(name) in names.REFERRAL_COUNT | names.ANY_COUNT or (self._periodic and self._measure(index)):
            return bool(names.IDENTIFIER.search(name))
        by_name = names.IDENTIFIER.search(name) or CODED.search(name) or heading(name) in names.VISIT
        return bool(by_name) or table.mostly(index, LIKE_AN_ID.fullmatch) or holds_words(table, index)

    def _measure(self, index: int) -> ColumnMeasure | None:
        """What a column's name says that it counts. Beside those seen or waiting, "new" can only be the referrals."""
        written = self.table.names
        if heading(written[index]) == "new" and ColumnMeasure.WAITING in map(measure_of, written):
            return ColumnMeasure.REFERRALS
        return measure_of(self.table.name_in_full(index))

    def _listed(self, found: Sequence[int]) -> str:
        return listing(map(self.table.label, found), 10, True)

    def _sounds_like_a_count(self, index: int) -> bool:
        name = heading(self.table.names[index])
        general = name in names.ANY_COUNT or (name in names.VALUE and not self.has_id)
        return general or bool(names.COUNT_LIKE.search(name)) or self._measure(index) is self.wanted

    def _called(self, known: frozenset[str]) -> list[int]:
        return [i for i in self.table.named(known) if i in self._numeric]

    def _named(self) -> list[int]:
        """The columns whose names leave no doubt that they are counts."""
        table = self.table
        exact, general = self._called(names.REFERRAL_COUNT), self._called(names.ANY_COUNT)
        if self.has_id:  # on a list of referrals, "total" may be anything
            return [i for i in exact + general if names.COUNT_LIKE.search(key(table.names[i]))]
        headed = [i for i in self._numeric if self._measure(i) is self.wanted and not measure_of(table.names[i])]
        if self.wanted is REFERRALS and not exact and (headed := [i for i in headed if table.groups[i]]):
            return [i for i in headed if names.TOTAL.fullmatch(table.names[i])] or headed
        general = self._called(names.GRAND_TOTAL) or general
        if not general and (values := self._called(names.VALUE)) and self._looks_counted(values):
            general = values
        loose = [i for i in self._numeric if self._measure(i) is self.wanted and self._could_count(i)]
        if self.wanted is ColumnMeasure.WAITING:
            found = loose or general or ([] if self.bands else exact)
        elif len(loose) == 1:
            found = exact or (loose + general if general or not QUALIFIED.search(table.words(loose[0])) else [])
        else:
            found = exact or general or loose
        # Such a name over cells that are no numbers gets a message on those cells.
        return found or [i for i in table.named(names.REFERRAL_COUNT | names.ANY_COUNT) if i in self._unreadable]

    @property
    def _unreadable(self) -> list[int]:
        return [] if self.bands else [i for i in self.free if i not in self._numeric]

    def _could_count(self, index: int) -> bool:
        table, measure = self.table, self._measure(index)
        if measure is ColumnMeasure.STATISTIC:
            return False
        if measure not in (None, ColumnMeasure.REFERRALS):
            return not set(table.sample(index)) <= {"0", "1"}  # else a tick box
        return self._sounds_like_a_count(index) or not names.ATTRIBUTE.search(table.words(index))

    def _looks_counted(self, offered: list[int], likely: bool = False) -> bool:
        """Whether the table seems to be one of counts.

        In a table of counts the labels tell the rows apart; on a list of referrals, many rows share theirs.
        """
        table = self.table
        if (likely or self._periodic) and not self.has_id:
            return True
        if not likely and self._has_appointments:
            return False
        if self.has_id and not (likely or (self._periodic and table.height > 12)):
            return False
        keys = [self.dates.astype(np.int64)] + ([] if self.priority is None else [table.columns[self.priority].codes])
        sizes = Counter(np.bincount(groups_of(*keys)).tolist())
        if max(sizes.values()) >= 0.8 * sizes.total() and (likely or not self.has_id):
            return True
        # A column with a cell for every row is a name or a reference, which tells any rows apart.
        labels = [table.columns[i] for i in self.free if i not in offered and table.names[i]]
        keys += [column.codes for column in labels if len(column.distinct) < 0.9 * table.height]
        return (likely or self._periodic or len(keys) <= MOST_LABELS) and groups_of(
            *keys
        ).max() + 1 >= 0.95 * table.height

    def _question(self, found: list[int], cause: str) -> SlotwiseError:
        table = self.table
        choices = [choice(f"The count is in '{table.label(i)}'", count_column=table.label(i)) for i in found]
        if len(found) > 1 and not any(names.TOTAL.fullmatch(table.names[i]) for i in found):
            choices.append(choice("The count is their sum", count_column=table.joined(found)))
        favoured = self._sounds_like_a_count(found[0]) and not any(map(self._sounds_like_a_count, found[1:]))
        favoured &= self._measure(found[0]) in (None, self.wanted)
        if 1 < len(found) <= MAX_CLASSES and self.priority is None and not self.options.priority_column:
            per_class = a_column_per_class(table, found, "Each is a class, the most urgent first")
            says_classes = all(re.search("triage|priori|urgen|categor|class", key(table.names[i])) for i in found)
            choices.insert(0 if says_classes else len(choices), per_class)
            favoured |= says_classes
        if facts := self._facts:
            best = next(iter(facts.possible(REFERRALS)), ())
            if best and facts.is_favoured(REFERRALS, best):
                balanced = choice(f"The count is {sum_in_words(table, best)}", count_column=table.joined(best))
                choices, favoured = [balanced, *(one for one in choices if one.settings != balanced.settings)], True
            if facts.possible(SEEN) and (lists := [one for one in facts.possible(WAITING) if len(one) == 1]):
                label = table.label(lists[0][0])
                none = f"None of these; it has no referrals, and '{label}' is the list"
                choices.append(choice(none, count_column=label, waiting_column=label))
            else:
                choices.append(choice("None of these; it has no referrals", date_column="none"))
        choices.append(choice("Each row is one referral", count_column="none"))
        return ask(next(iter(choices[0].settings)), f"{table.source}: {cause}. Which is right?", choices, favoured)
