"""NHS England's rheumatology model (nhsx/HSMA4-12-DES-rheum), stated as a chain."""

from dataclasses import replace

import numpy as np

from slotwise.simulation.follow_ups import follow_ups_left
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots, lay_out, list_left, tally_of
from slotwise.simulation.returns import FollowUps, Gap, Pending, Returns
from slotwise.simulation.tally import BOOKED
from slotwise.workdays.horizon import Horizon

REFERRALS, FIRST_VISITS = 6, 43 / 2  # a day, seven days a week; a follow-up takes half a first visit
RETURNING, LATER_SHARES = 0.65, (*[1.0] * 7, 0.49, 0.0)  # those who come back do so 8.49 times
YEAR = 365
DAYS = np.datetime64("2020-01-01") + np.arange(9 * YEAR)
SLOTS = Slots(np.full(len(DAYS), FIRST_VISITS))


def chain(avoided):
    """The referrals avoided are all of people who would not have come back."""
    return Returns.of((RETURNING / (1 - avoided), *LATER_SHARES), (Gap.between(91, 182),))


def eighth_year(avoided, warm_up, rng):
    """The median wait of those first seen in it, from empty. Referrals are avoided once the warm-up is over."""
    backlog, follow_ups = (
        np.zeros((1, 1)),
        FollowUps(chain(0), Pending.steady(chain(0), 0), are_shared=True, length=0.5),
    )
    for first, stop, share in ((0, warm_up, 0), (warm_up, 7, avoided), (7, 8, avoided)):
        horizon = Horizon(DAYS[first * YEAR], DAYS[stop * YEAR - 1], DAYS, DAYS[:0])
        arrivals = rng.poisson(REFERRALS * (1 - share), (1, 1, horizon.calendar_days))
        years = Futures(horizon, arrivals, backlog, follow_ups=replace(follow_ups, returns=chain(share)))
        backlog, follow_ups = list_left(years, SLOTS), follow_ups_left(years, SLOTS)
    seen = tally_of(years, lay_out(years, SLOTS, follow=0), detail=True).by_wait[0, 0, BOOKED].cumsum()
    return np.searchsorted(seen, seen[-1] / 2)


def median_weeks(avoided, warm_up=5, runs=200):
    """As a mean over the runs."""
    rng = np.random.default_rng(1)
    return np.mean([eighth_year(avoided, warm_up, rng) for _ in range(runs)]) / 7
