"""Each class's lead time, and how far the urgent really go first.

What strict priority does not explain of a class's wait is queue as far as it moves with the lowest class's wait, and
otherwise lead time.
"""

import itertools
from dataclasses import replace

import numpy as np

from slotwise.calibration.fitting.census import CensusPeriod
from slotwise.calibration.fitting.excess_capacity import LONGEST_LEAD_DAYS
from slotwise.calibration.fitting.list_history import A_YEAR, LEAST_CENSUSES, ListHistory
from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.model.parameters import NO_LEAD, LeadTime, QueueParameters

FEWEST_PATIENTS, FEWEST_PERIODS = 5, 6
STEPS = 20  # of a lead time, so that a target of 95% can be judged
LEAST_DAYS, LEAST_SHARE = 0.5, 0.2  # of a class's wait that must be unexplained
MOVES_WITH = 0.5  # a correlation
IN_TURN = 0.85  # a quantile of the waits
ALIKE = 0.8  # of the lowest class's wait
CHANGED_PATIENTS, CHANGED_DAYS, CHANGED_SHARE = 20, 5, 0.3
FLOOR_WEEKS, FLOOR_DEPTH_DAYS = 1 / 3, 10


def _real_waits(real: ListHistory, period: CensusPeriod, m: int) -> Ints | None:
    if real.visits is None:
        return None
    visits = real.visits.on(real.days_of(period))
    return visits.wait[visits.priority == m]


def _lead(mean: float, waits: Ints | None) -> LeadTime:
    """A lead time with this mean. It is spread like the real waits, drawn in toward the shortest of them."""
    if mean < LEAST_DAYS:
        return NO_LEAD
    if waits is None:
        return LeadTime.of_days(round(mean))
    steps = np.repeat(np.sort(waits), STEPS).reshape(STEPS, -1).mean(axis=1)
    shortest = min(steps[0], mean)
    kept = min((mean - shortest) / max(steps.mean() - shortest, 1e-9), 1)
    days = np.round(shortest + kept * (steps - shortest)).astype(int).tolist()
    return LeadTime.of_days(*(days if days[0] < days[-1] else days[:1]))


def _floor(real: ListHistory, period: CensusPeriod, m: int) -> int:
    """The lead time of a class that queues, in days. It shows only if, week after week, someone is seen after that
    long.
    """
    if real.visits is None:
        return 0
    visits = real.visits.on(real.days_of(period))
    waits, week = visits.wait[visits.priority == m], visits.day[visits.priority == m] // 7
    shortest = np.minimum.reduceat(waits, np.unique(week, return_index=True)[1])
    floor = int(np.quantile(shortest, 0.1, method="lower"))
    recurs = len(shortest) >= FEWEST_PERIODS and np.mean(np.abs(shortest - floor) <= 1) >= FLOOR_WEEKS
    is_clear = recurs and np.quantile(waits, 0.9) >= floor + FLOOR_DEPTH_DAYS
    return floor if is_clear and floor <= LONGEST_LEAD_DAYS else 0


def _waits_in_turn(real: ListHistory, period: CensusPeriod) -> Floats:
    """Each class's wait when seen in turn. Where single waits are known it is a long one, as others would blur it."""
    if real.visits is None:
        return real.trajectory(period).waits
    visits = real.visits.on(real.days_of(period))
    by_class = (np.sort(visits.wait[visits.priority == m]) for m in range(len(real.referred)))
    return np.array([waits[int(IN_TURN * len(waits))] if len(waits) else np.nan for waits in by_class], dtype=float)


def _slopes(real: ListHistory, lowest: int) -> Floats:
    """By class: the days that its wait has moved for each day of the lowest class's, over two years."""
    recent = real.since(max(real.censuses[-1].date - 2 * A_YEAR, real.start + real.warm_up))
    periods = itertools.pairwise((recent.first, *recent.later))
    waits = np.array([_waits_in_turn(real, CensusPeriod(first, (second,))) for first, second in periods]).T
    slopes = np.zeros(len(waits))
    for m, own in enumerate(waits):
        known = np.isfinite(own + waits[lowest])
        if known.sum() >= FEWEST_PERIODS:
            (own_variance, together), (_, variance) = np.cov(own[known], waits[lowest, known])
            slopes[m] = together / variance if together > MOVES_WITH * np.sqrt(own_variance * variance) > 0 else 0
    return slopes


def _with_leads(parameters: QueueParameters, leads: list[LeadTime]) -> QueueParameters:
    return replace(parameters, leads=tuple(leads) if any(leads) else ())


def _fitted_leads(
    real: ListHistory, period: CensusPeriod, parameters: QueueParameters, chosen: Ints, slots: Floats | None
) -> QueueParameters:
    """The parameters, with the lead times that give the chosen classes their real mean waits in a replay."""
    trajectory, backlog = real.trajectory(period), real.backlog(period.first, parameters)
    leads = [parameters.lead(m) for m in range(len(backlog))]

    def with_days(means: Floats) -> QueueParameters:
        for m in chosen[np.isfinite(means[chosen])]:
            leads[m] = _lead(means[m], _real_waits(real, period, m))
        return _with_leads(parameters, leads)

    fitted = with_days(trajectory.waits)
    for _ in range(2):  # less the queue that the replay adds
        added = real.replay(period, backlog, fitted, slots=slots).waits - trajectory.waits
        fitted = with_days(np.array([lead.days for lead in leads]) - added)
    return fitted


def lately_changed(real: ListHistory, period: CensusPeriod) -> Bools:
    """By class: whether its wait in the last quarter is far from that in the rest of the period."""
    quarter = real.last_quarter
    if real.visits is None or 2 * quarter.days > period.days:
        return np.zeros(len(real.referred), dtype=bool)
    earlier = replace(period, later=tuple(census for census in period.later if census.date <= quarter.first.date))
    then, now = real.trajectory(earlier), real.trajectory(quarter)
    is_far = np.abs(now.waits - then.waits) > np.maximum(CHANGED_DAYS, CHANGED_SHARE * then.waits)
    return is_far & (np.minimum(then.patients, now.patients) >= CHANGED_PATIENTS)


def changed_a_year_ago(real: ListHistory) -> Bools:
    """By class: whether its wait had lately changed, as things stood a year before the record ends."""
    earlier = real.until(real.last_year.first.date)
    if len(earlier.censuses) < 2 * LEAST_CENSUSES:
        return np.zeros(len(real.referred), dtype=bool)
    return lately_changed(earlier, earlier.last_year)


def with_excess_capacity(
    real: ListHistory, period: CensusPeriod, parameters: QueueParameters, slots: Floats
) -> QueueParameters:
    """The parameters of a clinic with slots to spare: all of a wait that the slots leave unexplained is lead time."""
    return _fitted_leads(real, period, parameters, np.flatnonzero(real.trajectory(period).patients > 0), slots)


def with_a_queue(
    real: ListHistory, period: CensusPeriod, parameters: QueueParameters, changed: Bools
) -> QueueParameters:
    """The parameters of a clinic with a queue: each class's lead time, and how far it goes first.

    A class that has `changed` to wait as long as the lowest has lost its priority, whatever it did before.
    """
    trajectory = real.trajectory(period)
    known = np.flatnonzero(trajectory.patients >= FEWEST_PATIENTS)
    if not len(known):
        return parameters
    waits, lowest, upper = trajectory.waits, known[-1], known[:-1]
    leads, shares = [NO_LEAD] * len(waits), np.zeros(len(waits))
    leads[lowest] = _lead(_floor(real, period, lowest), None)
    upper = upper[waits[upper] >= 2 * LEAST_DAYS]
    if not len(upper):
        return _with_leads(parameters, leads)
    strict = real.replay(period, real.backlog(period.first, parameters), _with_leads(parameters, leads)).waits
    upper = upper[waits[upper] - strict[upper] >= np.maximum(2 * LEAST_DAYS, LEAST_SHARE * waits[upper])]
    queue, slopes = max(waits[lowest] - leads[lowest].days, 1), _slopes(real, lowest)
    for m in upper:
        lead = waits[m] - slopes[m] * queue
        if changed[m] and waits[m] >= ALIKE * waits[lowest]:
            lead = leads[lowest].days
        # A small lead is within the slope's error.
        in_queue = waits[m] - (lead if LEAST_SHARE * waits[m] <= lead <= min(waits[m], LONGEST_LEAD_DAYS) else 0)
        if in_queue >= max(LEAST_SHARE * waits[m], strict[m]):
            leads[m], shares[m] = _lead(waits[m] - in_queue, None), round(in_queue / queue, 3)
    if shares.any():
        shares[lowest:] = 1
        parameters = replace(parameters, queue_shares=tuple(shares.tolist()))
    return _fitted_leads(real, period, _with_leads(parameters, leads), upper[shares[upper] == 0], None)
