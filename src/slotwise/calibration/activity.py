"""From what an export says became of its referrals to the record of a real list."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slotwise.calibration.demand import Demand
from slotwise.calibration.fitting.census import Census
from slotwise.calibration.fitting.list_history import Departures, ListHistory
from slotwise.calibration.fitting.one_offs import one_offs
from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.phrases import listing, plural
from slotwise.common.reuse import Step
from slotwise.reading.closures import date_range
from slotwise.reading.records import Activity, PatientActivity, PeriodActivity
from slotwise.workdays import calendar
from slotwise.workdays.calendar import ONE_DAY, days_in

NO_BANDS = np.zeros(0, dtype=np.int64)
MOST_OF_A_CENSUS = 0.8
BANDS_TOLERANCE = 0.02
EARLIEST_SHARE, FEWEST_EARLIEST, MOST_OF_THEM = 0.02, 10, 0.9
LONGEST_WARM_UP = 3 * 365  # days; those who wait longer are not being reached at all


@dataclass(frozen=True)
class ExportHistory:
    """What an export shows of a list's past: its history, and the removals and lost appointments that it records."""

    real: ListHistory
    removed: Floats | None  # by calendar day, if the file records removals
    notes: tuple[str, ...] = ()
    missed: Floats | None = None  # by calendar day, if the file records lost appointments
    cancelled: Floats | None = None
    one_offs: tuple[str, ...] = ()  # ranges of dates that `real` excludes, besides the user's


EXPORTS = Step[ExportHistory](most_kept=4)


def shows_patients_seen(activity: Activity | None) -> bool:
    """Whether a file shows when patients were seen. It may give the list alone, or statuses without dates."""
    if isinstance(activity, PeriodActivity):
        return bool((activity.seen > 0).any())
    return activity is not None and activity.is_dated and bool((activity.seen <= activity.as_of).any())


def _class_positions(demand: Demand, labels: Array) -> Ints:
    distinct, position = np.unique(labels.astype(str), return_inverse=True)
    return np.array([demand.classes.find(label) or 0 for label in distinct], dtype=np.int64)[position]


def _record(
    demand: Demand, start: np.datetime64, referred: Floats, seen: Floats, censuses: list[Census]
) -> ListHistory:
    dates = start + np.arange(len(seen))
    is_open = np.array(calendar.weekmask(demand.workdays))[calendar.weekday(dates)]
    is_open &= ~np.isin(dates, demand.holidays.covering(start, start + len(seen)))
    is_excluded = np.isin(dates, np.concatenate([dates[:0], *map(date_range, demand.exclude)]))
    return ListHistory(start, referred, seen, is_open, is_excluded, tuple(censuses))


def _departures(referred: Array, left: Array, priority: Ints, last: np.datetime64) -> Departures:
    gone = np.flatnonzero(left <= last)
    gone = gone[np.argsort(left[gone], kind="stable")]
    return Departures(days_in(left[gone] - referred.min()), priority[gone], days_in(left[gone] - referred[gone]))


def _warm_up(referred: Array, left: Array, last: np.datetime64) -> int:
    """The days until most of the earliest referrals had left the list; all the days, if many still wait."""
    count = min(len(referred), max(FEWEST_EARLIEST, round(EARLIEST_SHARE * len(referred))))
    left = left[referred <= np.partition(referred, count - 1)[count - 1]]
    gone = days_in(left[left <= last] - referred.min())
    days = np.quantile(gone, MOST_OF_THEM) if 4 * len(gone) > 3 * len(left) else days_in(last - referred.min())
    return min(int(days) + 1, LONGEST_WARM_UP)


def _of_patients(demand: Demand, rows: PatientActivity, last: np.datetime64) -> ExportHistory:
    """The list's history from rows of patients, with a census at each month's end and on the last day."""
    start, classes = rows.referred.min(), len(demand.classes.names)
    days = int((last - start).astype(int)) + 1
    priority, left = _class_positions(demand, rows.labels), np.fmin(rows.seen, rows.removed)

    def by_day(dates: Array, chosen: Array, length: int = days) -> Floats:
        cells = priority[chosen] * length + (dates[chosen] - start).astype(int)
        return np.bincount(cells, minlength=classes * length).reshape(classes, length).astype(float)

    def census(date: np.datetime64) -> Census:
        by_date = by_day(rows.referred, (rows.referred <= date) & ~(left <= date), int((date - start).astype(int)) + 1)
        by_date = by_date[:, np.append(np.flatnonzero(by_date.any(axis=0)), by_date.shape[1] - 1)[0] :]
        return Census(date, by_date.sum(axis=1, keepdims=True), NO_BANDS, by_date)

    month_ends = np.unique(calendar.every_day(start, last).astype("M8[M]"))[1:].astype("M8[D]") - ONE_DAY
    referred, seen, removed = (by_day(dates, dates <= last) for dates in (rows.referred, rows.seen, rows.removed))
    real = replace(
        _record(demand, start, referred, seen.sum(axis=0), list(map(census, np.append(month_ends, last)))),
        visits=_departures(rows.referred, rows.seen, priority, last),
        removals=_departures(rows.referred, rows.removed, priority, last),
        waiting=np.cumsum((referred - seen - removed).sum(axis=0)),
        warm_up=_warm_up(rows.referred[rows.referred <= last], left[rows.referred <= last], last),
    )
    if not (len(rows.missed.dates) or len(rows.cancelled.dates)):
        return ExportHistory(real, removed.sum(axis=0))
    missed, cancelled = (
        np.bincount((lost.dates[(start <= lost.dates) & (lost.dates <= last)] - start).astype(int), minlength=days)
        for lost in (rows.missed, rows.cancelled)
    )
    return ExportHistory(real, removed.sum(axis=0), missed=missed.astype(float), cancelled=cancelled.astype(float))


def _filled(counts: Floats) -> Floats:
    """Fill each missing count by linear interpolation between the periods around it, class by class."""
    filled, period = np.zeros(counts.shape), np.arange(counts.shape[1])
    for row, own in zip(filled, counts, strict=True):
        if (known := np.isfinite(own)).any():
            row[:] = np.interp(period, period[known], own[known])
    return filled


def _banded(date: np.datetime64, sizes: Floats, bands: Floats, edges: Floats) -> Census:
    """A census from counts by band.

    Suppressed bands share what the total leaves. Otherwise the total stands, and the bands are scaled to it.
    """
    known, unknown = np.nansum(bands, axis=1), np.isnan(bands)
    if known.sum() < MOST_OF_A_CENSUS * sizes.sum() and (unknown.sum(axis=1) > 1).any() or not known.any():
        return Census(date, sizes[:, None], NO_BANDS)
    rest = np.maximum(sizes - known, 0) / np.maximum(unknown.sum(axis=1), 1)
    counts = np.where(unknown, rest[:, None], bands)
    counts[counts.sum(axis=1) == 0, 0] = 1
    return Census(date, counts * (sizes / counts.sum(axis=1))[:, None], np.round(edges[1:-1]).astype(np.int64))


def _period_notes(table: PeriodActivity, used: slice) -> list[str]:
    notes, starts = [], table.starts[used].astype("M8[M]" if table.interval == "month" else "M8[D]")
    flows, period = np.isnan(table.referrals + table.seen)[:, used].any(axis=0), table.periods.name
    if flows.any():
        notes.append(
            f"{table.source}: referrals or patients seen are missing in {plural(flows.sum(), period)} "
            f"({listing(starts[flows][::-1], 4)}). They were estimated from the {period}s on either side, so "
            "the fit is less certain."
        )
    if table.bands is not None:
        total = table.waiting.sum(axis=0)[used]
        apart = np.abs(table.bands.counts.sum(axis=(0, 2))[used] - total) > np.maximum(BANDS_TOLERANCE * total, 1)
        if apart.any():
            notes.append(
                f"{table.source}: the bands do not add up to the list in {plural(apart.sum(), period)} "
                f"({listing(starts[apart][::-1], 4)}). They were scaled to it."
            )
    return notes


def _of_periods(demand: Demand, table: PeriodActivity, last: np.datetime64) -> ExportHistory:
    used = slice(0, int(np.searchsorted(table.ends, last, side="right")))
    starts, ends = table.starts[used], table.ends[used]
    if not len(starts):
        return ExportHistory(_record(demand, last, np.zeros((len(demand.classes.names), 0)), np.zeros(0), []), None)
    dates = calendar.every_day(starts[0], ends[-1])
    period = np.searchsorted(ends, dates)
    position = _class_positions(demand, np.array(table.labels))

    def by_class(counts: Floats) -> Floats:
        return np.array([counts[position == m].sum(axis=0) for m in range(len(demand.classes.names))])

    def by_day(counts: Floats, week: Array) -> Floats:
        share = week[calendar.weekday(dates)]
        return by_class(_filled(counts[:, used]))[:, period] * share / np.bincount(period, share)[period]

    week = np.array(calendar.weekmask(demand.workdays))
    waiting, censuses = table.waiting[:, used], []
    sizes = by_class(_filled(waiting))
    for i in np.flatnonzero(
        np.isfinite(waiting).any(axis=0) & (np.nansum(waiting, axis=0) >= MOST_OF_A_CENSUS * sizes.sum(axis=0))
    ):
        if table.bands is None:
            censuses.append(Census(ends[i], sizes[:, [i]], NO_BANDS))
        else:
            censuses.append(_banded(ends[i], sizes[:, i], by_class(table.bands.counts[:, i]), table.bands.edges))
    referred, seen = by_day(table.referrals, calendar.referral_week(week)), by_day(table.seen, week).sum(axis=0)
    removed = None if table.removed is None else by_day(table.removed, week).sum(axis=0)
    return ExportHistory(
        _record(demand, starts[0], referred, seen, censuses), removed, tuple(_period_notes(table, used))
    )


def _without_one_offs(export: ExportHistory) -> ExportHistory:
    real = export.real
    if not (found := one_offs(real)):
        return export
    dates = real.start + np.arange(len(real.seen))
    is_excluded = real.is_excluded | np.isin(dates, np.concatenate(list(map(date_range, found))))
    note = (
        f"Referrals and the number seen moved far from usual together, and came back: {listing(found[::-1], 3)}. "
        "That is taken for a one-off, and is left out of the slots and the forecast."
    )
    return replace(export, real=replace(real, is_excluded=is_excluded), notes=(*export.notes, note), one_offs=found)


def export_before(demand: Demand, activity: Activity, day: np.datetime64) -> ExportHistory:
    """The list's history as it was known on the morning of `day`."""
    inputs = (
        day,
        demand.classes.names,
        demand.workdays,
        demand.exclude,
        demand.holidays.covering(demand.referrals.dates.min(), day),
    )
    return EXPORTS.reused(partial(_export_before, demand, activity, day), *inputs, of=activity)


def _export_before(demand: Demand, activity: Activity, day: np.datetime64) -> ExportHistory:
    referrals = demand.referrals
    last = min(day - ONE_DAY, referrals.as_of or calendar.to_month_end(referrals.period_ends.max(), demand.workdays))
    if isinstance(activity, PeriodActivity):
        return _without_one_offs(_of_periods(demand, activity, min(day - ONE_DAY, activity.ends[-1])))
    return _without_one_offs(_of_patients(demand, activity, max(last, activity.referred.min())))
