"""Running totals, such as the year to date: telling them from a period's own count, and undoing them."""

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.reading.tables.periods import Periods
from slotwise.workdays.calendar import month_of_year

RESTART = 0.6  # a total that falls below this share of the last has started again


def _each_series(series: Ints, dates: Array) -> list[Ints]:
    """The rows of each series, by date."""
    order = np.lexsort((dates, series))
    return np.split(order, np.flatnonzero(np.diff(series[order])) + 1)


def looks_running(series: Ints, periods: Periods, counts: Floats) -> bool:
    """Whether most of what is counted lies in series that only climb, but for fresh starts. A column per class."""
    fewest = 10 if periods.interval == "day" else 4
    climbing = 0.0
    for rows in _each_series(series, periods.starts):
        for values in counts[rows].T if len(rows) >= fewest else ():
            known = ~np.isnan(values)
            if known.sum() >= fewest and _climbs(values[known], periods.starts[rows][known]):
                climbing += values[known].sum()
    return bool(2 * climbing > np.nansum(counts))


def _climbs(values: Floats, dates: Array) -> bool:
    steps = np.diff(values)
    restarts = (values[1:] < RESTART * values[:-1]) & (np.diff(dates.astype("M8[M]")).astype(int) > 0)
    corrections = (steps < 0) & ~restarts
    if corrections.mean() > 0.05 or (steps > 0).mean() < 0.5 or restarts.mean() > 1 / 3:
        return False
    # A total of n periods is about n times one of them; demand itself seldom grows so fast.
    runs = [run for run in np.split(values, np.flatnonzero(restarts) + 1) if len(run) >= 3]
    if runs and np.median([run[-1] / (len(run) * max(run[0], 1)) for run in runs]) >= 0.45 and values.max() >= 12:
        return True
    # One that began before the file did never falls, though its steps are as uneven as counts are.
    return len(values) >= 8 and bool((steps > 0).all()) and np.diff(steps).std() > 2 and values[-1] >= 1.3 * values[0]


def own_counts(series: Ints, periods: Periods, totals: Floats) -> Floats:
    """Turn running totals into each period's own count.

    It is NaN where the total before it is not known, or is larger.
    """
    dates, earlier = periods.starts, np.full(len(series), -1)
    for rows in _each_series(series, dates):
        earlier[rows[1:]] = rows[:-1]
    first = earlier < 0
    before = np.where(first[:, None], np.nan, totals[earlier])
    follows = ~first & ((periods.after(periods.span)[earlier] == dates) | (periods.interval == "day"))
    # All series start again together, and monthly ones in the same months each year.
    when = month_of_year(dates) if periods.interval == "month" else dates.astype(np.int64)
    moments, moment = np.unique(when, return_inverse=True)
    comparable = follows[:, None] & ~np.isnan(totals + before)
    now, then = (
        np.bincount(moment, np.where(comparable, side, 0).sum(axis=1), len(moments)) for side in (totals, before)
    )
    restarts = (now < RESTART * then)[moment]
    counts = np.where(restarts[:, None], totals, np.where(follows[:, None], totals - before, np.nan))
    counts[counts < 0] = np.nan
    # With no other year to go by, a first total is the period's own if it is about as large as the others are.
    largest = np.zeros((series.max(initial=0) + 1, totals.shape[1]))
    np.fmax.at(largest, series, counts)
    unsure = first & ((then[moment] == 0) | (not restarts.any()))
    counts[unsure] = np.where(totals <= 1.5 * largest[series], totals, np.nan)[unsure]
    return counts
