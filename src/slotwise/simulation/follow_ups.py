"""The follow-ups that a plan brings: how many come due, are seen and are overdue."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots, lay_out, played, tally_of
from slotwise.simulation.returns import FollowUps, Pending
from slotwise.simulation.tally import DUE, OVERDUE, SEEN, UNSEEN, VISITS, Days, Tally
from slotwise.workdays.calendar import ONE_DAY, every_day
from slotwise.workdays.horizon import Horizon

FUTURES_FOR_A_MEAN = 32


@dataclass(frozen=True)
class Course:
    """Futures by periods."""

    due: Floats
    seen: Floats
    left_unseen: Floats
    overdue: Floats  # at the period's end
    waiting: Floats  # by future alone: for a first visit, at the last period's end


def _laid_out(futures: Futures, slots: Slots, ends: Array) -> tuple[Futures, Days]:
    futures = replace(futures, horizon=futures.horizon.between(futures.horizon.start, ends[-1]))
    return futures, lay_out(futures, slots, follow=0, judged_from=ends[-1] + ONE_DAY, period_ends=ends)


def course(futures: Futures, slots: Slots, ends: Array) -> Course:
    """For periods with these last days, which may go on beyond the horizon."""

    def measure(tally: Tally) -> tuple[Floats, Floats]:
        return tally.follow_ups.sum(axis=2), tally.waiting[:, :, -1].sum(axis=1)

    counts, waiting = map(np.concatenate, zip(*played(*_laid_out(futures, slots, ends), measure), strict=True))
    return Course(counts[:, DUE], counts[:, SEEN], counts[:, UNSEEN], counts[:, OVERDUE], waiting)


def shared_slots_wanted(futures: Futures, slots: Slots, dates: Array) -> Floats:
    """On each of these working days, on average: the clinic's slots that follow-ups come to need."""
    follow_ups = futures.follow_ups
    if follow_ups is None or not follow_ups.are_shared:
        return np.zeros(len(dates))
    due = course(futures.select(slice(FUTURES_FOR_A_MEAN)), slots, dates).due.mean(axis=0)
    due[0] += follow_ups.pending.overdue.sum()
    return due * follow_ups.shared_slots_each


def due_in(horizon: Horizon, follow_ups: FollowUps, first_visits: float) -> float:
    """With so many first visits, spread evenly over it."""
    by_day = np.full((1, 1, horizon.calendar_days), first_visits / horizon.calendar_days)
    known = Futures(horizon, by_day, np.zeros((1, 1)), goes_on=False, follow_ups=follow_ups)
    return float(course(known, Slots(np.full(horizon.days, first_visits)), np.array([horizon.end])).due.sum())


def follow_ups_left(known: Futures, slots: Slots) -> FollowUps | None:
    """On the morning after the horizon of a single future."""
    if (follow_ups := known.follow_ups) is None:
        return None
    horizon, pending = known.horizon, follow_ups.pending
    counts = tally_of(*_laid_out(known, slots, every_day(horizon.start, horizon.end))).follow_ups[0]
    due = follow_ups.returns.due_after(counts[VISITS])
    due = np.pad(due, ((0, 0), (0, pending.coming.shape[1])))
    due[:, : pending.coming.shape[1]] += pending.coming
    # Those due on the closed days with which it ended had not yet been counted.
    first = int((horizon.dates[-1] - horizon.start).astype(int)) + 1
    coming = due[:, horizon.calendar_days :].copy()
    coming[:, 0] += due[:, first : horizon.calendar_days].sum(axis=1)
    coming[-1, 0] += pending.joining * (horizon.calendar_days - first)
    return replace(follow_ups, pending=Pending(counts[OVERDUE, :, -1], coming, pending.joining))
