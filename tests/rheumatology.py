"""NHS England's rheumatology model (nhsx/HSMA4-12-DES-rheum), stated as a chain."""

from dataclasses import replace

import numpy as np

from slotwise.model.follow_ups import FollowUps, PendingFollowUps, ReturnGap, ReturnPattern
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.simulation.follow_ups import follow_ups_left
from slotwise.simulation.running import backlog_after, queue_inputs, simulate_paths
from slotwise.simulation.tally import BOOKED
from slotwise.workdays.horizon import Horizon

REFERRALS, FIRST_VISITS = 6, 43 / 2  # a day, seven days a week; a follow-up takes half a first visit
RETURNING, LATER_SHARES = 0.65, (*[1.0] * 7, 0.49, 0.0)  # those who come back do so 8.49 times
YEAR = 365
DAYS = np.datetime64("2020-01-01") + np.arange(9 * YEAR)
SLOTS = DailySlots(np.full(len(DAYS), FIRST_VISITS))


def chain(avoided):
    """The referrals avoided are all of people who would not have come back."""
    return ReturnPattern.of((RETURNING / (1 - avoided), *LATER_SHARES), (ReturnGap.between(91, 182),))


def eighth_year(avoided, warm_up, rng):
    """The median wait of those first seen in it, from empty. Referrals are avoided once the warm-up is over."""
    backlog, follow_ups = (
        np.zeros((1, 1)),
        FollowUps(chain(0), PendingFollowUps.steady(chain(0), 0), are_shared=True, length=0.5),
    )
    for first, stop, share in ((0, warm_up, 0), (warm_up, 7, avoided), (7, 8, avoided)):
        horizon = Horizon(DAYS[first * YEAR], DAYS[stop * YEAR - 1], DAYS, DAYS[:0])
        arrivals = rng.poisson(REFERRALS * (1 - share), (1, 1, horizon.calendar_days))
        years = SamplePaths(horizon, arrivals, backlog, follow_ups=replace(follow_ups, returns=chain(share)))
        backlog, follow_ups = backlog_after(years, SLOTS), follow_ups_left(years, SLOTS)
    seen = simulate_paths(years, queue_inputs(years, SLOTS, follow=0), detail=True).by_wait[0, 0, BOOKED].cumsum()
    return np.searchsorted(seen, seen[-1] / 2)


def median_weeks(avoided, warm_up=5, runs=200):
    """As a mean over the runs."""
    rng = np.random.default_rng(1)
    return np.mean([eighth_year(avoided, warm_up, rng) for _ in range(runs)]) / 7
