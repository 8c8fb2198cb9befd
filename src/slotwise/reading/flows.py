"""What became of the referrals in a table by week, month or quarter: the numbers seen, removed and waiting."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_COUNT
from slotwise.common.phrases import listing
from slotwise.common.questions import choice
from slotwise.common.wording import any_settings, setting
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.outcomes import (
    LEAVING,
    SETTINGS,
    band_columns,
    outcome_column,
    outcome_counts,
)
from slotwise.reading.records import Bands, PeriodActivity
from slotwise.reading.rows import same_class, usable
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.periods import Periods
from slotwise.reading.tables.running import own_counts
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.bands import EVERYONE, Band, lay_out, shortest_wait
from slotwise.reading.values.names import RUNNING, ColumnMeasure
from slotwise.reading.values.numbers import read_numbers
from slotwise.reading.values.priorities import ONE_CLASS
from slotwise.workdays.calendar import every_day

PLAINLY_SEEN = re.compile("seen|attend|treated")


def _named_columns(table: InputTable, options: ReadOptions) -> list[int]:
    chosen = (table.chosen(getattr(options, name), name, lambda: None) for name in SETTINGS.values())
    return [index for index in chosen if index is not None]


def period_reader(
    table: InputTable,
    columns: Columns,
    periods: Periods,
    counts: Floats,
    labels: Array,
    series: Array,
    options: ReadOptions,
) -> Callable[[ReadOptions], PeriodActivity | None] | None:
    """A function that will read the numbers seen, removed and waiting from a table of periods.

    It is None if no column could show any, so that the table need not be kept.
    """
    free, named = table.others(*columns.used), _named_columns(table, options)
    shown = named or band_columns(table) or any(outcome_counts(table, measure, free) for measure in SETTINGS)
    if shown and periods.interval != "day" and table.height:
        return lambda given: _by_period(
            replace(table, notes=[], faults={}), columns, periods, counts, labels, series, given
        )
    if shown:
        table.notes.append(f"{table.source}: counts of those seen, removed or waiting are not read by day.")
    return None


def _about_removals(
    table: InputTable, found: dict[ColumnMeasure, int], figures: dict[ColumnMeasure, Floats], options: ReadOptions
) -> SlotwiseError | None:
    """The question to ask if the removals may include those seen.

    Some publishers call everyone who leaves the list a removal, seen or not.
    """
    if ColumnMeasure.REMOVED not in found or options.seen_column or options.removed_column:
        return None
    removed, seen = table.label(found[ColumnMeasure.REMOVED]), found.get(ColumnMeasure.SEEN)
    evidence, otherwise = "No column counts those seen", choice("No", removed_column=removed)
    if seen is not None:
        totals = {measure: np.nansum(figures[measure]) for measure in LEAVING}
        if totals[ColumnMeasure.REMOVED] <= totals[ColumnMeasure.SEEN] or PLAINLY_SEEN.search(table.words(seen)):
            return None
        all_removed, all_seen = totals[ColumnMeasure.REMOVED], totals[ColumnMeasure.SEEN]
        evidence = f"It counts {all_removed:,.0f}, and '{table.label(seen)}' {all_seen:,.0f}"
        otherwise = choice(f"No; '{table.label(seen)}' counts those seen", seen_column=table.label(seen))
    return ask(
        "seen_column",
        f"{table.place(found[ColumnMeasure.REMOVED])}: do these removals include those seen? {evidence}.",
        [choice("Yes; count them all as seen", seen_column=removed, removed_column="none"), otherwise],
    )


def _note_columns(table: InputTable, found: dict[ColumnMeasure, int]) -> None:
    if found:
        read = listing(f"'{table.label(index)}' as the number {kind.name.lower()}" for kind, index in found.items())
        table.notes.append(f"{table.source}: read with {read}. See {any_settings(*map(SETTINGS.__getitem__, found))}.")


def _figures(table: InputTable, index: int, options: ReadOptions, signed: bool = False) -> Floats:
    """Read a column of counts.

    Publishers' estimates need not be whole, and removals found by subtraction may be negative.
    """
    values, missing = read_numbers(table.columns[index], table.place(index), table.separator, options.decimal)
    good = (np.abs(values) <= MAX_COUNT) & ((values >= 0) | signed)
    table.find_fault(~missing & ~good, index, f"in '{table.label(index)}' is not a count")
    table.note_rows(table.numbers[missing], f"'{table.label(index)}' is blank or suppressed, which is not zero")
    return np.where(good, values, np.nan)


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


def _by_period(
    table: InputTable,
    columns: Columns,
    periods: Periods,
    counts: Floats,
    labels: Array,
    series: Array,
    options: ReadOptions,
) -> PeriodActivity | None:
    bands = band_columns(table)
    free = table.others(*columns.used, *bands)
    chosen = {kind: outcome_column(table, options, kind, outcome_counts(table, kind, free)) for kind in SETTINGS}
    found = {kind: index for kind, index in chosen.items() if index is not None}
    figures = {kind: _figures(table, index, options, kind is ColumnMeasure.REMOVED) for kind, index in found.items()}
    if not (figures or bands):
        return None
    if (about_removals := _about_removals(table, found, figures, options)) and ColumnMeasure.SEEN in found:
        raise about_removals
    if ColumnMeasure.WAITING not in found and (shortest := shortest_wait(bands.values())):
        raise SlotwiseError(
            f"{table.source}: those who have waited under {shortest} are missing, as it counts only longer waits. Add "
            f"the whole list's size, and name it with {setting('waiting_column')}."
        )
    _note_columns(table, found)
    if ColumnMeasure.WAITING not in found and not bands and not options.waiting_column:
        table.notes.append(
            f"{table.source}: no column was found to count those waiting. See {setting('waiting_column')}."
        )
    for kind in figures.keys() & set(LEAVING):
        if options.counts == "running" or RUNNING.search(table.words(found[kind])):
            figures[kind] = own_counts(series, periods, figures[kind][:, None])[:, 0]
    written = [_figures(table, index, options) for index in bands]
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
    waiting, banded = figures.get(ColumnMeasure.WAITING), None
    if bands:
        edges, by_band = _by_band(table, list(bands.values()), written, waiting)
        waiting = by_band.sum(axis=1) if waiting is None else waiting
        banded = Bands(edges, by_period(by_band))
    return PeriodActivity(
        source=table.source,
        starts=starts,
        interval=periods.interval,
        labels=tuple(labels[first, 0]) if columns.priority is not None else (ONE_CLASS,),
        referrals=by_period(counts.sum(axis=1)),
        seen=by_period(figures.get(ColumnMeasure.SEEN, unknown)),
        removed=by_period(figures[ColumnMeasure.REMOVED]) if ColumnMeasure.REMOVED in figures else None,
        waiting=by_period(unknown if waiting is None else waiting),
        bands=banded,
        without_seen=about_removals,
        notes=tuple(table.notes),
        span=periods.span,
    )
