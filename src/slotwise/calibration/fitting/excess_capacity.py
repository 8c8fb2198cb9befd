"""Whether a clinic has more slots than it fills.

Two models of its list are compared by their squared errors. In one it is a queue, seen at a steady rate. In the other
each patient waits a lead time L, and then in a queue that often empties:

    Q(t) = max(0, Q(t-1) + referrals(t - L) - ratio × slots filled)

L and the ratio are found by grid search. Only the second model makes the number seen follow the referrals.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.fitting.baseline_capacity import BaselineCapacity, baseline_capacity
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common.arrays import Floats
from slotwise.simulation.compiled import compiled

LONGEST_LEAD_DAYS = 56  # a longer wait is taken to be a queue
RATIOS = np.array([1.02, 1.04, 1.07, 1.1, 1.15, 1.2, 1.25, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.5, 3])
NO_QUEUE_DAYS, A_QUEUE_DAYS = 0.1, 1
LEAST_AMPLE = 1.25  # a table hides its busy days, and next year may be busier
FEWEST_POINTS, MOST_YEARS = 8, 3
# Squared errors, as a share of the other model's:
IN_A_QUARTER, OVER_YEARS, IN_A_YEAR, BETTER, CLEARLY_WORSE = 0.15, 0.3, 0.5, 0.8, 2
MONTH_DAYS = 28
FEW_LONG_WAITERS, NEARLY_ALWAYS = 0.005, 0.75


@dataclass(frozen=True)
class ExcessCapacity:
    """How many more slots a clinic has than it fills, and the queue that is left."""

    ratio: float  # of slots to those filled
    queue_days: float  # the mean wait for a slot, once ready

    @property
    def has_no_queue(self) -> bool:
        """Whether the wait for a slot is too short to count as a queue."""
        return self.queue_days < A_QUEUE_DAYS


@dataclass(frozen=True)
class CandidateFit:
    """A fit of a list as one with slots to spare. Its squared errors are shares of those of a queue."""

    excess: ExcessCapacity
    error: float
    monthly_error: float  # in the changes from month to month, where there is more evidence

    def is_within(self, error: float) -> bool:
        """Whether its error is under this share of a queue's, and it does no worse from month to month."""
        return self.error < error and self.monthly_error <= 1


def steady_slots_by_day(real: ListHistory, baseline: BaselineCapacity, ratio: float) -> Floats:
    """Each day's slots at `ratio` times the baseline rate; on a day that was not typical, those really filled."""
    return np.where(baseline.typical, ratio * baseline.rate(real) * real.is_open, real.seen)


def _observed(real: ListHistory, since: int) -> tuple[Floats, Floats]:
    """The list's mean in each week, or its size at each census; and the weights that take the same from daily sizes."""
    day = np.arange(since, len(real.seen))
    if real.waiting is not None:
        week = (len(real.seen) - 1 - day) // 7
        weights = (week[:, None] == np.arange(len(day) // 7)[::-1]) / 7
        return real.waiting[since:] @ weights, weights
    censuses = [census for census in real.censuses if real.day(census.date) >= since]
    weights = day[:, None] == np.array([real.day(census.date) for census in censuses])
    return np.array([census.size for census in censuses]), weights.astype(float)


@compiled
def _queues(at_first: Floats, ready: Floats, slots: Floats) -> Floats:
    """Run Lindley's recursion for each pair of a row of `ready` and a row of `slots`, giving each day's queue."""
    queues = np.empty((len(ready), len(slots), slots.shape[1]))
    for lead in range(len(ready)):
        for ratio in range(len(slots)):
            waiting = at_first[lead]
            for day in range(slots.shape[1]):
                waiting = max(waiting + ready[lead, day] - slots[ratio, day], 0.0)
                queues[lead, ratio, day] = waiting
    return queues


def _with_fixed_leads(referred: Floats, slots: Floats, since: int, at_first: float) -> tuple[Floats, Floats]:
    """Simulate the list from day `since` for every fixed lead time and every row of `slots`.

    Returns the people not yet ready, as leads by days, and the queue, as leads by rows of `slots` by days.
    """
    so_far = np.cumsum(np.pad(referred, (LONGEST_LEAD_DAYS, 0)))
    day = LONGEST_LEAD_DAYS + np.arange(since - 1, len(referred))
    ready_so_far = so_far[day - np.arange(LONGEST_LEAD_DAYS + 1)[:, None]]
    not_ready = so_far[day] - ready_so_far
    return not_ready[:, 1:], _queues(np.maximum(at_first - not_ready[:, 0], 0), np.diff(ready_so_far), slots)


def _still_waiting(real: ListHistory, since: int, m: int) -> Floats:
    """The share of a class still waiting, by days since referral. In a table, all are taken to wait alike."""
    if real.visits is not None:
        visits = real.visits.on(slice(since, len(real.seen)))
        waits = visits.wait[visits.priority == m]
        return 1 - np.cumsum(np.bincount(waits, minlength=1)) / len(waits) if len(waits) else np.zeros(1)
    waiting = np.mean([census.counts[m].sum() for census in real.censuses if real.day(census.date) >= since])
    days = min(waiting / max(real.referred[m, since:].mean(), 1e-9), len(real.seen))
    return np.clip(days - np.arange(int(days) + 1), 0, 1)


def _with_no_queue(real: ListHistory, by_class: Floats, since: int) -> Floats | None:
    """The list from `since` on, if each class's real waits were all lead time."""
    lists = (np.convolve(referred, _still_waiting(real, since, m)) for m, referred in enumerate(by_class))
    waiting = np.sum([own[since : len(real.seen)] for own in lists], axis=0)
    return waiting if waiting.sum() <= LONGEST_LEAD_DAYS * by_class[:, since:].sum() else None


def _candidate(excess: ExcessCapacity, errors: Floats, as_a_queue: Floats, month: int) -> CandidateFit:
    own, other = (np.square(each[month:] - each[:-month]).mean() for each in (errors, as_a_queue))
    return CandidateFit(excess, np.square(errors).mean() / max(as_a_queue.var(), 1e-9), own / max(other, 1e-9))


def _always_has_long_waiters(real: ListHistory, since: int) -> bool:
    """Whether a table's bands show, at nearly every census, people who have waited longer than any lead time."""
    censuses = [census for census in real.censuses if real.day(census.date) >= since and census.by_date is None]
    waits = [census.longest[census.longest >= LONGEST_LEAD_DAYS - 1] for census in censuses]
    shares = [census.share_under(own[0]) if len(own) else 1 for census, own in zip(censuses, waits, strict=True)]
    return bool(shares) and bool(np.mean(np.array(shares) < 1 - FEW_LONG_WAITERS) >= NEARLY_ALWAYS)


def fit_with_excess(real: ListHistory, baseline: BaselineCapacity) -> CandidateFit | None:
    """Fit the list as one with slots to spare, over the days that are counted.

    It is None if the list is too long for that, or the record too short.
    """
    since = max(baseline.since, 1)
    if real.waiting is None:  # a table's first months do not show who is in their lead time
        since = max(since, real.day(real.censuses[1].date) + 1)
    sizes, weights = _observed(real, since)
    referred, seen = real.referred.sum(axis=0), real.seen[since:]
    if len(sizes) < FEWEST_POINTS or not (baseline.is_known and seen.any() and referred[since:].any()):
        return None
    if sizes.min() > 1.5 * LONGEST_LEAD_DAYS * seen.mean() or _always_has_long_waiters(real, since):
        return None
    earlier = [census.size for census in real.censuses if real.day(census.date) < since]
    at_first = earlier[-1] if real.waiting is None else real.waiting[since - 1]
    # Those who will be removed take no slot.
    staying = max(seen.sum() + real.censuses[-1].size - at_first, 1) / referred[since:].sum()
    referred = staying * referred
    a_day = referred[since:].mean()

    def errors_of(lists: Floats) -> Floats:
        errors = sizes - lists
        return errors - errors.mean(axis=-1, keepdims=True).clip(-a_day / 2, a_day / 2)  # leads are in whole days

    def misfit(errors: Floats) -> Floats:
        return np.square(errors).mean(axis=-1)

    slots = np.array([steady_slots_by_day(real, baseline, ratio)[since:] for ratio in RATIOS])
    not_ready, queues = _with_fixed_leads(referred, slots, since, at_first)
    by_lead = errors_of((not_ready @ weights)[:, None] + np.tensordot(queues, weights, 1))
    lead, ratio = np.unravel_index(misfit(by_lead).argmin(), by_lead.shape[:2])
    errors, excess = (
        by_lead[lead, ratio],
        ExcessCapacity(float(RATIOS[ratio]), float(queues[lead, ratio].mean() / a_day)),
    )

    spread = _with_no_queue(real, staying * real.referred, since)
    with_most_slots = np.vstack([by_lead[:, -1], *([] if spread is None else [errors_of(spread @ weights)])])
    ample = with_most_slots[misfit(with_most_slots).argmin()]
    if misfit(errors) >= BETTER * misfit(ample):  # no queue shows, so take the fewest slots that leave none
        queue_days = _queues(np.zeros(1), referred[None, since:], slots)[0].mean(axis=1) / a_day
        enough = float(RATIOS[np.argmax(queue_days <= queue_days[-1] + NO_QUEUE_DAYS)])
        errors, excess = ample, ExcessCapacity(max(enough, LEAST_AMPLE), 0)
    as_a_queue = sizes - np.cumsum(referred - steady_slots_by_day(real, baseline, 1))[since:] @ weights
    return _candidate(excess, errors, as_a_queue, max(1, round(MONTH_DAYS * len(sizes) / len(seen))))


def is_confirmed(real: ListHistory, candidate: CandidateFit) -> bool:
    """Whether the evidence for slots to spare is strong enough: in the last year, or with the years before it."""
    if candidate.is_within(IN_A_YEAR):
        return True
    years, earlier = [candidate], real
    while len(years) < MOST_YEARS and years[-1].error < CLEARLY_WORSE:
        earlier = earlier.until(earlier.last_year.first.date)
        if len(earlier.censuses) < FEWEST_POINTS or not (found := fit_with_excess(earlier, baseline_capacity(earlier))):
            break
        years.append(found)
    errors = np.prod([(year.error, year.monthly_error) for year in years], axis=0)
    return CandidateFit(candidate.excess, *errors).is_within(OVER_YEARS)


def excess_since(real: ListHistory, baseline: BaselineCapacity, since: int) -> ExcessCapacity | None:
    """The slots to spare that the days from `since` show, if those few weeks leave no doubt."""
    counted = baseline.counted & (np.arange(len(real.seen)) >= since)
    lately = replace(baseline, counted=counted)
    if not (counted.any() and (candidate := fit_with_excess(real, lately)) and candidate.is_within(IN_A_QUARTER)):
        return None
    return replace(candidate.excess, ratio=candidate.excess.ratio * max(lately.rate(real) / baseline.rate(real), 1))
