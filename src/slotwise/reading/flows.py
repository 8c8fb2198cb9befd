"""What became of the referrals in a table that has been read: counts by period, or dates by patient."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_COUNT, MAX_PATIENTS
from slotwise.common.wording import setting
from slotwise.reading.records import Activity, Bands, PatientActivity, PeriodActivity
from slotwise.reading.rows import Rows, same_class, unlikely, usable
from slotwise.reading.tables.columns import Columns
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.outcomes import SETTINGS, band_columns, outcome_column, outcome_counts, outcome_dates
from slotwise.reading.tables.periods import Periods
from slotwise.reading.tables.running import own_counts
from slotwise.reading.tables.table import Table
from slotwise.reading.values.bands import EVERYONE, Band, lay_out
from slotwise.reading.values.names import Measure
from slotwise.reading.values.numbers import is_missing_number, read_numbers
from slotwise.reading.values.priorities import ONE_CLASS
from slotwise.workdays.calendar import every_day

NO_DATE = np.datetime64("NaT", "D")
LEAVING = (Measure.SEEN, Measure.REMOVED)


def _named_columns(table: Table, options: ReadOptions) -> list[int]:
    chosen = (table.chosen(getattr(options, name), name, lambda: None) for name in SETTINGS.values())
    return [index for index in chosen if index is not None]


def activity_reader(
    rows: Rows, columns: Columns, periods: Periods, counts: Floats, labels: Array, series: Array, options: ReadOptions
) -> Callable[[ReadOptions], Activity | None] | None:
    """None if no column could show any, so that the table need not be kept."""
    table = rows.table
    free, named = table.others(*columns.used), _named_columns(table, options)
    if not columns.counts or (columns.id is not None and periods.interval == "day"):
        if not (named or any(outcome_dates(table, measure, free) for measure in LEAVING)):
            return None
        return lambda given: _by_patient(_afresh(rows), columns, counts, labels, given)
    shown = named or band_columns(table) or any(outcome_counts(table, measure, free) for measure in SETTINGS)
    if shown and periods.interval != "day" and periods.span == 1 and table.height:
        return lambda given: _by_period(_afresh(rows).table, columns, periods, counts, labels, series, given)
    if named:
        table.notes.append(f"{table.source}: counts of those seen, removed or waiting are read only by week or month.")
    return None


def _afresh(rows: Rows) -> Rows:
    return replace(rows, table=replace(rows.table, notes=[], faults={}))


def leaving_dates(rows: Rows, columns: Columns, options: ReadOptions) -> dict[Measure, Array]:
    """The dates seen and removed, for each of the two that has a column. One before the referral is a fault."""
    table, found = rows.table, {}
    for measure in LEAVING:
        index = outcome_column(table, options, measure, outcome_dates(table, measure, table.others(*columns.used)))
        if index is None:
            continue
        dates, name = rows.dates_in(index, options), table.label(index)
        table.find_fault(
            np.isnat(dates) & ~table.columns[index].where(is_missing_number), index, f"in '{name}' is not a date"
        )
        table.note_rows(table.numbers[unlikely(dates)], f"a placeholder date in '{name}' was read as blank")
        dates[unlikely(dates)] = NO_DATE
        table.find_fault(dates < rows.dates, index, f"in '{name}' is before the referral")
        table.notes.append(
            f"{table.source}: '{name}' was read as the date {measure.name.lower()}. If it is not, give "
            f"{setting(SETTINGS[measure], 'none')}."
        )
        found[measure] = dates
    return found


def _by_patient(rows: Rows, columns: Columns, counts: Floats, labels: Array, options: ReadOptions) -> Activity | None:
    table, found = rows.table, leaving_dates(rows, columns, options)
    if not found:
        return None
    seen, removed = (found.get(measure, np.full_like(rows.dates, "NaT")) for measure in LEAVING)
    # Whichever came first ended the wait; a list is often tidied on or after the day of the appointment.
    table.note_rows(table.numbers[removed < seen], "removed before the date seen, so counted as removed")
    seen[removed < seen] = NO_DATE
    removed[~np.isnat(seen)] = NO_DATE
    people = (np.nan_to_num(counts) * usable(table, options)[:, None]).astype(np.int64).ravel()
    if people.sum() > MAX_PATIENTS:
        raise SlotwiseError(
            f"{table.source} holds more than the limit of {MAX_PATIENTS:,} referrals. Check its counts."
        )
    entry = np.repeat(np.arange(len(people)), people)
    row = entry // counts.shape[1]
    ids = None if columns.id is None else table.columns[columns.id].texts()[row]
    return PatientActivity(
        table.source,
        rows.dates[row],
        seen[row],
        removed[row],
        labels.ravel()[entry],
        table.numbers[row],
        ids,
        tuple(table.notes),
    )


def _figures(table: Table, index: int, options: ReadOptions, signed: bool = False) -> Floats:
    """Publishers' estimates need not be whole, and removals found by subtraction may be negative."""
    values, missing = read_numbers(table.columns[index], table.place(index), table.separator, options.decimal)
    good = (np.abs(values) <= MAX_COUNT) & ((values >= 0) | signed)
    table.find_fault(~missing & ~good, index, f"in '{table.label(index)}' is not a count")
    table.note_rows(table.numbers[missing], f"'{table.label(index)}' is blank or suppressed, which is not zero")
    return np.where(good, values, np.nan)


def _every_start(periods: Periods) -> Array:
    days = every_day(periods.starts.min(), periods.starts.max())
    return days[::7] if periods.interval == "week" else days[days == days.astype("M8[M]")]


def _by_band(table: Table, bands: list[Band], written: list[Floats], waiting: Floats | None) -> tuple[Floats, Floats]:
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
    table: Table, columns: Columns, periods: Periods, counts: Floats, labels: Array, series: Array, options: ReadOptions
) -> Activity | None:
    bands = band_columns(table)
    free = table.others(*columns.used, *bands)
    found = {
        measure: outcome_column(table, options, measure, outcome_counts(table, measure, free)) for measure in SETTINGS
    }
    figures = {m: _figures(table, i, options, m is Measure.REMOVED) for m, i in found.items() if i is not None}
    if not (figures or bands):
        return None
    if options.counts == "running":
        figures |= {m: own_counts(series, periods, figures[m][:, None])[:, 0] for m in LEAVING if m in figures}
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
    waiting, banded = figures.get(Measure.WAITING), None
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
        seen=by_period(figures.get(Measure.SEEN, unknown)),
        removed=by_period(figures[Measure.REMOVED]) if Measure.REMOVED in figures else None,
        waiting=by_period(unknown if waiting is None else waiting),
        bands=banded,
        notes=tuple(table.notes),
    )
