"""How long after they were due a clinic's follow-ups have been seen: see docs/follow-ups.md."""

from dataclasses import replace

import numpy as np

from slotwise.calibration.fitting.gaps import NEVER, ON_TIME, Lateness, LatenessBasis, VisitGaps, return_curve
from slotwise.common.arrays import Floats, Ints
from slotwise.model.follow_ups import ReturnGap

PERIOD_RETURNS, PERIOD_DAYS, RECENT_PERIODS = 150, 30, 3
LEAST_LATENESS, SURE = 14, 4.0  # days, and standard errors
STEEPEST = 1  # days of lateness gained in a day
ROUNDS = 3
HARDLY_ANYONE = 0.25  # of a usual day's


def _expected_gaps(visits: VisitGaps, curve: Floats, due: Ints) -> Floats:
    """The mean gap of those who come due on each of these days. Early in a record, only short gaps can have ended."""
    first = visits.days.min()
    made, gaps = np.bincount(visits.days - first, minlength=1 - first), np.arange(len(curve))
    people, days = (np.convolve(made, weights)[(due - first).clip(0)] for weights in (curve, curve * gaps))
    return np.divide(days, people, out=np.full(len(due), np.average(gaps, weights=curve)), where=people > 1e-9)


def _beyond_their_gap(visits: VisitGaps, lateness: Lateness, intended: ReturnGap | None) -> Floats:
    """For each return: the days by which it took longer than was to be expected."""
    curve, gaps = intended.by_day if intended else return_curve(*visits.as_due(lateness)), visits.returned.gaps
    if not curve.any():
        return np.zeros(len(gaps))
    seen = visits.returned.days + gaps
    return gaps - _expected_gaps(visits, curve, seen - lateness.on(seen))


def _periods(seen: Ints) -> list[slice]:
    """Split returns that are in date order into periods, counted back from the latest."""
    periods, stop = [], len(seen)
    while stop >= PERIOD_RETURNS:
        first = min(stop - PERIOD_RETURNS, int(np.searchsorted(seen, seen[stop - 1] - PERIOD_DAYS, side="right")))
        periods.append(slice(first, stop))
        stop = first
    return periods[::-1] or [slice(0, len(seen))]


def _over_time(seen: Ints, beyond: Floats, against: LatenessBasis) -> Lateness:
    order = np.argsort(seen, kind="stable")
    seen, beyond = seen[order], beyond[order]
    periods = _periods(seen)
    days, means = (np.array([values[period].mean() for period in periods]) for values in (seen, beyond))
    errors = np.array([beyond[period].std() / np.sqrt(len(beyond[period])) for period in periods])
    on_time = (means + 2 * errors).min() if against == "quickest months" else 0  # the least is low by chance
    recent = slice(periods[-RECENT_PERIODS:][0].start, None)
    late, when = beyond[recent] - on_time, seen[recent] - seen[recent].mean()
    slope = np.clip(late @ when / max(when @ when, 1), -STEEPEST, STEEPEST)
    today = late.mean() - slope * seen[recent].mean()
    if today < LEAST_LATENESS or late.mean() < SURE * late.std() / np.sqrt(len(late)):
        return ON_TIME
    return Lateness(np.append(days, 0.5), np.append(np.maximum(means - on_time, 0), today), against)


def _closed_days(seen: Ints) -> int:
    by_day = np.bincount(-seen)
    return int(np.argmax(by_day >= HARDLY_ANYONE * np.median(by_day[by_day > 0])))


def lateness_of(stages: list[VisitGaps], intended: ReturnGap | None) -> Lateness:
    """Estimate how late follow-ups have been seen.

    That is against the file's own due dates, or the gap `intended`, or else the gaps of the clinic's quickest months.
    """
    returns = [stage.returned for stage in stages]
    gaps, due_gaps = np.concatenate([one.gaps for one in returns]), np.concatenate([one.due_gaps for one in returns])
    seen = np.concatenate([one.days for one in returns]) + gaps
    closed, lateness = _closed_days(seen), ON_TIME
    if (is_dated := due_gaps < NEVER).mean() > 0.5:
        return replace(_over_time(seen[is_dated], (gaps - due_gaps)[is_dated] * 1.0, "due dates"), closed=closed)
    for _ in range(ROUNDS):  # the gaps expected depend on it in turn
        beyond = np.concatenate([_beyond_their_gap(stage, lateness, intended) for stage in stages])
        lateness = replace(_over_time(seen, beyond, "gap given" if intended else "quickest months"), closed=closed)
        if not lateness.today:
            break
    return lateness
