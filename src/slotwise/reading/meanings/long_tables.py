"""A long table, in which one column says what each row counts. Its kinds of row are treated as columns.

The rows "New", "Completed, clinic" and "Incomplete" of one month become one row with three columns of those names.
A kind of row can then be chosen, added to another or asked about just as a column is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.common.asking import ask
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn, groups_of, places_within
from slotwise.reading.meanings.accounts import Accounts
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.count_column import QUALIFIED
from slotwise.reading.meanings.dated import Rows, cells_matching
from slotwise.reading.meanings.fact_search import IN_WORDS, REFERRALS, SEEN, WAITING, FactSearch
from slotwise.reading.meanings.measures import label_columns
from slotwise.reading.meanings.outcomes import band_columns, band_label_column, names_everyone, waited_column
from slotwise.reading.tables.options import ReadOptions, column_and_value
from slotwise.reading.tables.repeats import filtered_columns, is_flag, only_rows
from slotwise.reading.tables.sums import added_up
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.bands import DAYS_IN, read_bands, unit_in
from slotwise.reading.values.names import ColumnMeasure, heading, measure_of, words
from slotwise.reading.values.numbers import is_number

UNITS = dict(zip(DAYS_IN, ("days", "weeks", "months", "years"), strict=True))
VAGUE_NAMES = ("", "type", "item", "activity", "section", "heading")


def _overlaps(label: str) -> bool:
    """Whether a label's people are in another row too, as those of a running total or an "of which" are."""
    return any(pattern.search(words(label)) for pattern in (names.RUNNING, names.ROLLING, names.OF_WHICH))


def _hinted(values: Sequence[str]) -> set[ColumnMeasure]:
    return {fact for fact, hint in names.HINTS.items() if any(hint.search(words(value)) for value in values)}


def names_kinds(table: InputTable, index: int, columns: Columns, wanted: ColumnMeasure) -> bool:
    """Whether a column's values are different measures, and not parts of one such as sites or sources."""
    values = list(filter(None, table.columns[index].distinct))
    if len(values) < 2 or band_label_column(table, [index]) is not None:
        return False
    kinds = set(map(measure_of, values))
    by_name = names.MEASURE_COLUMN.search(table.words(index)) and index != columns.priority
    known = (kinds - {None}) | _hinted([value for value in values if not measure_of(value)])
    mixed = (len(kinds - {None}) > 1 and kinds & {REFERRALS, WAITING}) or {REFERRALS, SEEN, WAITING} <= known
    # "GP referrals" beside "Emergency" is a source, but plain "Referrals" beside anything is a measure.
    plain = any(heading(value) in names.REFERRAL_COUNT - {"totalreferrals"} for value in values)
    among_others = len(kinds) > 1 and (plain or (wanted in kinds and heading(table.names[index]) in VAGUE_NAMES))
    return bool(by_name or mixed or among_others or len(set(map(_overlaps, values))) > 1)


def has_kinds(table: InputTable, index: int) -> bool:
    """Whether a column, taken on its own, seems to say what each row counts."""
    unknown = Columns(None, None, None, None, ())
    return index in label_columns(table, unknown) and names_kinds(table, index, unknown, REFERRALS)


def _band_names(table: InputTable, index: int) -> dict[str, str]:
    """A column's name for the band in each cell. Bare numbers are whole units waited, and the highest is open-ended."""
    cells = [cell for cell in table.columns[index].distinct if cell and not names_everyone(cell)]
    unit = UNITS.get(unit_in(table.names[index]) or 0, "")
    if not all(map(str.isdecimal, cells)):
        bands = read_bands(cells, table.names[index])
        return {
            cell: cell if unit_in(cell) else f"{cell} {unit}" for cell, one in zip(cells, bands, strict=True) if one
        }
    lows = sorted(cells, key=int)
    named = {low: f"{int(low)}-{int(high)} {unit}" for low, high in zip(lows, lows[1:], strict=False)}
    return named | {low: f"over {int(low)} {unit}" for low in lows[-1:]}


@dataclass(frozen=True)
class LongTable:
    """A table of counts whose rows are of several kinds, or of several bands of time waited."""

    rows: Rows
    date: int
    count: int
    kinds: int | None  # the column that names each row's kind; without one, all are of the count's own

    def _band_column(self) -> int | None:
        table = self.rows.table
        free = table.others(self.date, self.count, self.kinds, *band_columns(table))
        label = band_label_column(table, free)
        return waited_column(table, free) if label is None else label

    def _labels(self, kind: CellColumn, band: int | None) -> list[int]:
        """The columns that say whose counts a row has, such as its site."""
        table = self.rows.table

        def is_a_label(index: int) -> bool:
            codes = table.columns[index].codes
            if self.kinds is not None and groups_of(kind.codes, codes).max() == kind.codes.max() and codes.any():
                return False  # a code or a unit that goes with the kind
            is_a_figure = table.mostly(index, is_number) and 3 * len(table.columns[index].distinct) > table.height
            return not (is_a_figure or is_flag(table, index))

        return list(filter(is_a_label, table.others(self.date, self.count, self.kinds, band, *band_columns(table))))

    def widened(self, decimal: str | None) -> Rows:
        """The table with a column for each kind, and under that kind's heading a column for each of its bands."""
        table, band = self.rows.table, self._band_column()
        whole = CellColumn.of([table.names[self.count]] * table.height)
        kind = whole if self.kinds is None else table.columns[self.kinds]
        labels = self._labels(kind, band)
        part = groups_of(np.zeros(table.height), *(table.columns[i].codes for i in labels))
        period = groups_of(self.rows.dates.astype(np.int64))
        # A row that is given twice stays two rows, to be counted once or asked about as in any table.
        again = places_within(
            groups_of(period, part, kind.codes, (kind if band is None else table.columns[band]).codes)
        )
        groups = groups_of(period, part, again)
        first = np.unique(groups, return_index=True)[1]

        def column(index: int, chosen: Bools, of_its_kind: Bools) -> CellColumn:
            # A site with no row for a measure has nobody in it, unless it has that row in most periods.
            its_periods = np.bincount(period[of_its_kind], minlength=period.max() + 1) > 0
            usually = np.bincount(part[first][np.unique(groups[chosen])], minlength=part.max() + 1)
            has_others = np.bincount(groups[of_its_kind], minlength=len(first)) > 0
            is_nobody = its_periods[period[first]] & (2 * usually[part[first]] <= its_periods.sum()) | has_others
            return added_up(table, index, chosen, groups, is_nobody, decimal)

        wide: dict[tuple[str, str], CellColumn] = {}
        band_names = {} if band is None else _band_names(table, band)
        for name in filter(None, kind.distinct):
            own = counted = kind.where(name.__eq__)
            if band is not None:
                cells = table.columns[band]
                is_total = own & cells.where(names_everyone)
                counted = is_total | (own & (np.bincount(groups[is_total], minlength=len(first)) == 0)[groups])
            wide["", name] = column(self.count, counted, own)
            if measure_of(name) in (WAITING, None):
                wide |= {(name, table.names[i]): column(i, own, own) for i in band_columns(table)}
                for cell, called in band_names.items():
                    if (in_band := own & cells.where(cell.__eq__)).any():
                        wide[name, called] = column(self.count, in_band, own)
        kept = [self.date, *labels]
        table = replace(
            table,
            names=[*(table.names[i] for i in kept), *(name for _, name in wide)],
            groups=[*("" for _ in kept), *(group for group, _ in wide)],
            columns=[*(table.columns[i].take(first) for i in kept), *wide.values()],
            numbers=table.numbers[first],
            spent=frozenset(),
            notes=[],
            faults={},
            kinds_in=None if self.kinds is None else table.as_one_of_several(self.kinds),
        )
        return replace(self.rows, table=table, dates=self.rows.dates[first], seconds=self.rows.seconds[first])


def _kinds_column(rows: Rows, columns: Columns, options: ReadOptions, wanted: ColumnMeasure) -> int | None:
    table, days = rows.table, rows.dates.astype(np.int64)
    unfiltered = [i for i in label_columns(table, columns) if i not in filtered_columns(table, options.where)]
    named = [i for i in unfiltered if names_kinds(table, i, columns, wanted)]
    # A remark may read like a measure, but does not tell apart the rows of one date.
    found = [i for i in named if groups_of(days, table.columns[i].codes).max() > groups_of(days).max()]
    # Of a code and its description, the description shows which to choose.
    return max(found, key=lambda i: sum(map(bool, map(measure_of, table.columns[i].distinct))), default=None)


def _by_the_accounts(rows: Rows, columns: Columns, index: int, right: list[str], options: ReadOptions) -> list[str]:
    """The kinds of row that count the referrals, if names or accounts leave no doubt.

    In a table that has no referrals it is the list's rows, whose change then stands in for them.
    """
    if columns.date is None or columns.count is None or columns.added:
        return []
    wide = LongTable(rows, columns.date, columns.count, index).widened(options.decimal)
    table, values = wide.table, rows.table.columns[index].distinct
    kinds = [i for i in table.others(0) if table.names[i] in values and not table.groups[i]]
    named = [i for i in kinds if table.names[i] in right]
    search = FactSearch(Accounts(table, wide.dates, options.decimal), options, kinds, named)
    others = {measure_of(value) for value in values}
    if len(right) == 1 and others & {SEEN, WAITING} and not QUALIFIED.search(words(right[0])):
        return right
    found = search.proven(REFERRALS)
    if not (found or search.possible(REFERRALS)) and {SEEN, WAITING} <= others:
        found = next(iter(search.possible(WAITING)), ())
    return [table.names[i] for i in found or ()]


def rows_of_the_kind(rows: Rows, columns: Columns, options: ReadOptions, wanted: ColumnMeasure) -> tuple[str, ...]:
    """The filter that picks the rows `wanted` from a long table, asking if there is doubt; empty for any other."""
    if (index := _kinds_column(rows, columns, options, wanted)) is None:
        return ()
    table = rows.table
    values = list(filter(None, table.columns[index].distinct))
    # Told to add the rows of several files, we must still not add those seen to those referred.
    if options.repeats == "add" and not (table.is_stacked and {SEEN, WAITING} & set(map(measure_of, values))):
        return ()
    right = [value for value in values if measure_of(value) is wanted]
    right.sort(key=lambda value: (_overlaps(value), heading(value) not in names.REFERRAL_COUNT))
    plain = [value for value in right if not _overlaps(value)]
    if wanted is REFERRALS and (found := _by_the_accounts(rows, columns, index, plain, options)):
        return tuple(f"{table.as_one_of_several(index)}={value}" for value in found)
    offered = right + [value for value in values if measure_of(value) is None] or values
    choices = [only_rows(table, index, [value]) for value in offered]
    if not any(map(_overlaps, values)):
        if 1 < len(right) < len(values) and not any(QUALIFIED.search(words(value)) for value in right):
            choices.insert(len(right), only_rows(table, index, right))
        if len(offered) == len(values):
            choices.append(choice("All; they are parts of one count", repeats="add"))
    if wanted is REFERRALS and (lists := [value for value in values if measure_of(value) is WAITING]):
        choices.append(replace(only_rows(table, index, lists[:1]), label="None of these; it has no referrals"))
    raise ask(
        "where",
        f"{table.place(index)} names different measures ({listing(values, quote=True)}), which cannot be added. "
        f"Which rows count {IN_WORDS[wanted]}?",
        choices,
        favoured=len(plain) == 1,
    )


def note_on_the_kind(table: InputTable, rules: Sequence[str]) -> list[str]:
    """A note on the rows that were taken for the referrals without a question."""
    kinds = [column_and_value(rule)[1] for rule in rules]
    if WAITING in map(measure_of, kinds):
        return []
    return [
        f"{table.source}: the rows with {listing(kinds, quote=True)} were read as the referrals. To pick others, use "
        f"{setting('where', rules[0].partition('=')[0] + '=VALUE')}."
    ]


@dataclass(frozen=True)
class KindsPicked:
    """The kinds of row that a filter picks from a long table, and the rest of that filter."""

    column: int
    kinds: tuple[str, ...]
    other_rules: tuple[str, ...]


def kinds_picked(table: InputTable, columns: Columns, where: Sequence[str]) -> KindsPicked | None:
    """What a filter picks from among a table's kinds of row; None unless the table is a long one."""
    if columns.count is None or columns.added or columns.id is not None:
        return None
    filtered = [i for i in sorted(filtered_columns(table, where)) if i in label_columns(table, columns)]
    if len(found := [i for i in filtered if names_kinds(table, i, columns, REFERRALS)]) != 1:
        return None
    own = [rule for rule in where if found[0] in filtered_columns(table, [rule])]
    cells = table.columns[found[0]]
    picked = set().union(*(cells_matching(cells, column_and_value(rule)[1]) for rule in own))
    kinds = tuple(cell for cell in cells.distinct if cell in picked)
    return KindsPicked(found[0], kinds, tuple(rule for rule in where if rule not in own))
