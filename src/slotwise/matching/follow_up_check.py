"""The follow-ups that were forecast to come due, from what was known at an earlier date, against those that did."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Array
from slotwise.matching.checks import BY_CHANCE, Check
from slotwise.matching.offered import YEAR
from slotwise.matching.returns import ReturnsFit, fit_returns
from slotwise.reading.records import FollowUpRecord
from slotwise.simulation.follow_ups import due_in
from slotwise.simulation.returns import FollowUps
from slotwise.workdays.calendar import ONE_DAY, every_day
from slotwise.workdays.horizon import Horizon

DUE_SHARE = 0.075  # a good forecast is within this


def _forecast(known: ReturnsFit, first_visits: float, days: Array, closed: int) -> float:
    """A clinic that had kept up is taken to go on doing so, and one that had not to keep its slots."""
    working = np.append(days[: max(len(days) - closed, 1)], days[-1] + ONE_DAY)
    horizon = Horizon(days[0], days[-1], working, days[:0])
    follow_ups = FollowUps(known.returns, known.pending, known.seen / YEAR if known.days_late else np.inf)
    return due_in(horizon, follow_ups, first_visits)


def follow_up_check(
    record: FollowUpRecord, start: np.datetime64, end: np.datetime64, first_visits: float
) -> Check | None:
    """Those really due are those seen, and any rise in the overdue. None if there was too little to fit then."""
    known, later = fit_returns(record, start - ONE_DAY), fit_returns(replace(record, as_of=end + ONE_DAY), end)
    if known is None or later is None:
        return None
    seen = ((record.numbers > 0) & (start <= record.dates) & (record.dates <= end)).sum()
    real = max(float(seen + later.pending.overdue.sum() - known.pending.overdue.sum()), 1)
    days = every_day(start, end)
    forecast, unchanged = _forecast(known, first_visits, days, later.lateness.closed), known.seen * len(days) / YEAR
    error, unchanged_error = abs(forecast / real - 1), abs(unchanged / real - 1)
    return Check("follow_ups", None, real, forecast, error, unchanged_error, max(DUE_SHARE, BY_CHANCE / real**0.5))
