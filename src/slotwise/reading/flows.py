"""What became of the referrals in a table by week, month or quarter: the numbers seen, removed and waiting."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_COUNT
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.common.wording import any_settings, setting
from slotwise.reading.meanings.accounts import Accounts, Parts, Roles
from slotwise.reading.meanings.band_units import ask_for_band_units
from slotwise.reading.meanings.candidates import Naming
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.fact_search import REFERRALS, REMOVED, SEEN, SETTINGS, WAITING, FactSearch, sum_in_words
from slotwise.reading.meanings.facts import settled_facts
from slotwise.reading.meanings.outcomes import LEAVING, band_columns
from slotwise.reading.records import Bands, PeriodActivity
from slotwise.reading.rows import same_class, usable
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods
from slotwise.reading.tables.running import own_counts
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.bands import EVERYONE, Band, lay_out, shortest_wait
from slotwise.reading.values.names import OPENING, RUNNING, ColumnMeasure
from slotwise.reading.values.numbers import is_missing_number, read_numbers
from slotwise.reading.values.priorities import ONE_CLASS
from slotwise.workdays.calendar import every_day

PLAINLY_SEEN = re.compile("seen|attend|treated")


@dataclass(frozen=True)
class CountedRows:
    """The rows of a table of counts that are to be read, with what is already known of each."""

    table: InputTable
    columns: Columns
    periods: Periods
    counts: Floats  # of referrals: rows by count columns
    labels: Array
    series: Array  # shared by the rows of one class and site

    def search(self, options: ReadOptions) -> FactSearch:
        """The search for the table's other facts."""
        accounts = Accounts(self.table, self.periods.starts, options.decimal)
        free = self.table.others(*self.columns.used, *band_columns(self.table))
        return FactSearch(accounts, options, free, list(self.columns.counts), has_referrals=True)


def period_reader(
    rows: CountedRows, options: ReadOptions, supplied: Collection[ColumnMeasure] = ()
) -> Callable[[ReadOptions], PeriodActivity | None] | None:
    """A function that will read the numbers seen, removed and waiting from a table of periods.

    It is None if no column could show any, so that the table need not be kept.
    """
    table, search = rows.table, rows.search(options)
    found = [one for fact in SETTINGS for one in search.candidates[fact] if one.naming > Naming.OTHERWISE]
    if (found or band_columns(table)) and rows.periods.interval != "day" and table.height:
        return lambda given: _by_period(replace(rows, table=replace(table, notes=[], faults={})), given, supplied)
    if band_columns(table) or any(one.naming is Naming.PLAINLY for one in found):
        table.notes.append(f"{table.source}: counts of those seen, removed or waiting are not read by day.")
    return None


def _removals_include_the_seen(accounts: Accounts, roles: Roles) -> bool | None:
    """Whether the removals are everyone who left the list, as some publishers count them; None if it is not clear."""
    if accounts.mean(roles[REMOVED]) <= accounts.mean(roles[SEEN]):
        return False
    if not all(PLAINLY_SEEN.search(accounts.table.words(index)) for index in roles[SEEN]):
        return None
    balance = accounts.balance(roles)
    return bool(balance and balance.removals_include_seen)


def _about_removals(accounts: Accounts, roles: Roles) -> SlotwiseError:
    """The question to ask if the removals may include those seen."""
    table = accounts.table
    removed = table.joined(roles[REMOVED])
    evidence, otherwise = "No column counts those seen", choice("No", removed_column=removed)
    if SEEN in roles:
        all_removed, all_seen = (np.nansum(accounts.totals(roles[fact])) for fact in (REMOVED, SEEN))
        evidence = f"It counts {all_removed:,.0f}, and {sum_in_words(table, roles[SEEN])} {all_seen:,.0f}"
        label = f"No; {sum_in_words(table, roles[SEEN])} counts those seen"
        otherwise = choice(label, seen_column=table.joined(roles[SEEN]))
    return ask(
        "seen_column",
        f"{table.place(roles[REMOVED][0])}: do these removals include those seen? {evidence}.",
        [choice("Yes; count them all as seen", seen_column=removed, removed_column="none"), otherwise],
    )


def _note_columns(table: InputTable, found: Roles) -> None:
    if not table.published and (facts := [fact for fact in SETTINGS if fact in found]):
        read = listing(f"{sum_in_words(table, found[fact])} as the number {fact.name.lower()}" for fact in facts)
        table.notes.append(f"{table.source}: read with {read}. See {any_settings(*map(SETTINGS.__getitem__, facts))}.")


def _bands_of(search: FactSearch, waiting: Parts) -> dict[int, Band]:
    """The columns of the list's bands.

    Where each kind of row has its own, they are those under the list's heading. Bands that add up to those seen are
    of their waits, and not of the list.
    """
    accounts, table = search.accounts, search.accounts.table
    bands = band_columns(table, has_a_list=bool(waiting))
    own = {i: band for i, band in bands.items() if table.groups[i] in [table.names[index] for index in waiting]}
    if own or table.kinds_in or not bands:
        return own
    in_bands = accounts.totals(tuple(bands))
    for seen in (accounts.totals(one.parts) for one in search.candidates[SEEN] if one.naming > Naming.NOT_AT_ALL):
        known = np.isfinite(in_bands + seen) & (seen > 0)
        if known.sum() > 2 and np.allclose(in_bands[known], seen[known], rtol=0.01):
            return {}
    return bands


def _figures(table: InputTable, index: int, options: ReadOptions, signed: bool = False) -> Floats:
    """Read a column of counts.

    Publishers' estimates need not be whole, and removals found by subtraction may be negative.
    """
    values, missing = read_numbers(table.columns[index], table.place(index), table.separator, options.decimal)
    good = (np.abs(values) <= MAX_COUNT) & ((values >= 0) | signed)
    table.find_fault(~missing & ~good, index, f"in '{table.label(index)}' is not a count")
    return np.where(good, values, np.nan)


def _note_missing(table: InputTable, indices: list[int], what: str) -> None:
    missing = np.zeros(table.height, dtype=bool)
    for index in indices:
        missing |= table.columns[index].where(is_missing_number)
    table.note_rows(table.numbers[missing], f"{what} is blank or suppressed, which is not zero")


def _every_start(periods: Periods) -> Array:
    days = every_day(periods.starts.min(), periods.starts.max())
    return (days[::7] if periods.interval == "week" else days[days == days.astype("M8[M]")])[:: periods.span]


def _by_band(
    table: InputTable, bands: list[Band], written: list[Floats], waiting: Floats | None
) -> tuple[Floats, Floats]:
    """The edges, and each row's counts between them. The number waiting completes bands such as "over 12 weeks"."""
    if waiting is not None:
        bands, written = [*bands, EVERYONE], [*written, waiting]
    layout = lay_out(bands)
    counts = layout.counts(np.column_stack(written))
    impossible = (counts < 0).any(axis=1)
    table.note_rows(table.numbers[impossible], "the bands contradict each other, and count as missing")
    counts[impossible] = np.nan
    if waiting is not None:
        differ = np.abs(counts.sum(axis=1) - waiting) > 0.5
        table.note_rows(table.numbers[differ], "the bands do not add up to the number waiting")
    return layout.edges, counts


def _origin(table: InputTable, parts: Parts) -> str:
    """Where a fact was read, in the words of the user's own file."""
    published = table.published and len(parts) == 1 and table.published.read_from.get(table.names[parts[0]])
    return published or sum_in_words(table, parts)


def _closing_lists(rows: CountedRows, figures: dict[ColumnMeasure, Floats]) -> Floats:
    """The list at each period's end, from a column that has it at the start: it is the next period's.

    The last period's comes from its own flows, less the removals that were usual before it if they are not counted.
    """
    periods, opening = rows.periods, figures[WAITING]
    place = {key: row for row, key in enumerate(zip(rows.series.tolist(), periods.starts.tolist(), strict=True))}
    after = np.array(
        [place.get(key, -1) for key in zip(rows.series.tolist(), periods.after(periods.span).tolist(), strict=True)]
    )
    by_flows = opening + rows.counts.sum(axis=1) - figures.get(SEEN, np.nan) - figures.get(REMOVED, 0)
    closing = np.where(after >= 0, opening[after], np.nan)
    for last in np.flatnonzero(after < 0) if rows.columns.counts else ():
        unexplained = (by_flows - closing)[rows.series == rows.series[last]]
        known = unexplained[np.isfinite(unexplained)]
        closing[last] = np.maximum(np.round(by_flows[last] - (np.median(known) if len(known) else 0)), 0)
    rows.table.notes.append(
        f"{rows.table.source}: the list at each period's start was read as that at the last one's end."
    )
    return closing


def _by_period(rows: CountedRows, options: ReadOptions, supplied: Collection[ColumnMeasure]) -> PeriodActivity | None:
    table, columns, periods, search = rows.table, rows.columns, rows.periods, rows.search(options)
    has_whole_bands = bool(bands := _bands_of(search, ())) and not (shortest_wait(bands.values()) or table.kinds_in)
    found = settled_facts(search, {*supplied, *([WAITING] if has_whole_bands else [])})
    bands = _bands_of(search, found.get(WAITING, ()))
    if not (found.keys() - {REFERRALS} or bands):
        return None
    if WAITING in found and not bands and WAITING not in supplied:
        ask_for_band_units(search.accounts, found, options)
    if WAITING not in found and (shortest := shortest_wait(bands.values())):
        raise SlotwiseError(
            f"{table.source}: those who have waited under {shortest} are missing, as it counts only longer waits. Add "
            f"the whole list's size, and name it with {setting('waiting_column')}."
        )

    def read(fact: ColumnMeasure, index: int) -> Floats:
        values = _figures(table, index, options, signed=fact is REMOVED)
        _note_missing(table, [index], f"'{table.label(index)}'")
        is_running = fact in LEAVING and (options.counts == "running" or RUNNING.search(table.words(index)))
        return own_counts(rows.series, periods, values[:, None])[:, 0] if is_running else values

    figures = {fact: np.sum([read(fact, i) for i in found[fact]], axis=0) for fact in SETTINGS if fact in found}
    if WAITING in found and not bands and all(OPENING.search(table.words(index)) for index in found[WAITING]):
        figures[WAITING] = _closing_lists(rows, figures)
    without_seen = None
    if REMOVED in found and not (options.seen_column or options.removed_column):
        if SEEN not in found:
            without_seen = _about_removals(search.accounts, found)
        elif (includes := _removals_include_the_seen(search.accounts, found)) is None:
            raise _about_removals(search.accounts, found)
        elif includes:
            figures[REMOVED] = figures[REMOVED] - figures[SEEN]
            table.notes.append(f"{table.place(found[REMOVED][0])} includes those seen, who were taken from it.")
    _note_columns(table, found)
    written = [_figures(table, index, options) for index in bands]
    _note_missing(table, list(bands), "a band of time waited")
    usable(table, options)  # with bad rows allowed, only their bad figures are missing
    starts = _every_start(periods)
    _, first, label = np.unique(same_class(table, columns), return_index=True, return_inverse=True)
    place = (label, np.searchsorted(starts, periods.starts, side="right") - 1)

    def by_period(values: Floats) -> Floats:
        total = np.full((len(first), len(starts), *values.shape[1:]), np.nan)
        total[place] = 0
        np.add.at(total, place, values)
        return total

    unknown = np.full(table.height, np.nan)
    waiting, banded = figures.get(WAITING), None
    if bands:
        edges, by_band = _by_band(table, list(bands.values()), written, waiting)
        waiting = by_band.sum(axis=1) if waiting is None else waiting
        banded = Bands(edges, by_period(by_band))
    return PeriodActivity(
        source=table.source,
        starts=starts,
        interval=periods.interval,
        labels=tuple(rows.labels[first, 0]) if columns.priority is not None else (ONE_CLASS,),
        referrals=by_period(rows.counts.sum(axis=1)),
        seen=by_period(figures.get(SEEN, unknown)),
        removed=by_period(figures[REMOVED]) if REMOVED in figures else None,
        waiting=by_period(unknown if waiting is None else waiting),
        bands=banded,
        without_seen=without_seen,
        notes=tuple(table.notes),
        span=periods.span,
        read_from={fact: _origin(table, parts) for fact, parts in found.items()},
    )
