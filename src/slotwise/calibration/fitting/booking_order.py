"""The order in which a real list is seen: a share out of turn, or where that fits badly, a chance for each wait."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from slotwise.calibration.fitting.census import CensusPeriod
from slotwise.calibration.fitting.hazards import USUAL_BANDS, days_at_risk, fit_to_bands, waits_of_lowest
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.calibration.fitting.search import minimum_between
from slotwise.common.arrays import Floats
from slotwise.model.parameters import QueueParameters
from slotwise.model.wait_profile import BookingProfile, WaitProfile
from slotwise.workdays.calendar import ONE_DAY, YEAR

A_MONTH = 31  # days
HALF_A_YEAR = 190 * ONE_DAY
FEWEST_AT_THE_TOP = 10  # patients seen in a last band, which holds every longer wait
FEWEST_SEEN = 100
# The profile has more parameters, so its squared errors must be less than this part of the simple rule's.
BETTER_IN_ROWS = 0.33
WORSE_IN_A_TABLE = 3  # there it is fitted to keep today's shape, which a replay of earlier months does not reward
CLOSE_ENOUGH = 0.005  # the simple rule's root mean square error in the shares
MOST_URGENT = 0.5  # of the slots; where more are seen at once, the list is short, and they are not all urgent
LEAST_OUT_OF_TURN = 0.01
LEAST_CHANCE, LEAST_AT_THE_TOP = 1e-5, 1e-3  # so that everyone is seen in the end


def shows_waits(real: ListHistory) -> bool:
    """Whether the last year says anything of the order of booking: it does not if everyone is in the first band."""
    year = real.last_year
    censuses = year.first, *year.later
    return any(census.share_under(wait) < 0.995 for wait in year.waits_known[:1] for census in censuses)


def _misfit(
    real: ListHistory, period: CensusPeriod, parameters: QueueParameters, backlog: Floats | None = None
) -> float:
    """The mean squared error in the list's shares under each wait, when a period is replayed from its `backlog`."""
    waits = period.waits_known
    backlog = real.backlog(period.first, parameters) if backlog is None else backlog
    return _squared_error(
        real.replay(period, backlog, parameters, waits).shares_under - real.trajectory(period, waits).shares_under
    )


def _squared_error(errors: Floats) -> float:
    return round(float(np.nansum(errors**2) / max(np.isfinite(errors).sum(), 1)), 10)


def _fit_out_of_turn(real: ListHistory, parameters: QueueParameters) -> float:
    """The share booked out of turn with which the model best follows the last year's waits."""
    year = real.last_year
    waits = year.waits_known
    shares = real.trajectory(year, waits).shares_under

    def misfit_near(guess: float) -> Callable[[float], float]:
        backlog = real.backlog(year.first, replace(parameters, out_of_turn=guess))  # which is slow for a table

        @cache
        def misfit(share: float) -> float:
            replayed = real.replay(year, backlog, replace(parameters, out_of_turn=share), waits)
            return _squared_error(replayed.shares_under - shares)

        return misfit

    # Booking out of turn can raise the share under a wait or lower it, so there may be two dips.
    rough = round(min(np.linspace(0, 1, 6).tolist(), key=misfit_near(0.4)), 1)
    misfit = misfit_near(rough)
    best = minimum_between(misfit, max(rough - 0.2, 0), min(rough + 0.2, 1), tolerance=5e-3)
    return min(rough, round(float(best), 3), key=misfit)


def _counted_chances(real: ListHistory, period: CensusPeriod) -> WaitProfile | None:
    """The chance of being seen in each band, from rows: those seen there over the days spent there."""
    assert real.visits
    waits = np.sort(waits_of_lowest(real, period, real.visits))
    if len(waits) < FEWEST_SEEN or not len(longest := USUAL_BANDS[waits[-FEWEST_AT_THE_TOP] > USUAL_BANDS]):
        return None
    seen = np.bincount(np.searchsorted(longest, waits), minlength=len(longest) + 1)
    chances = seen / np.maximum(days_at_risk(real, period, longest), 1)
    return WaitProfile(tuple(longest.tolist()), tuple(chances.tolist()))


def _by_wait(real: ListHistory, period: CensusPeriod, parameters: QueueParameters) -> QueueParameters | None:
    """The parameters with the lowest class's chance of being seen at each wait; None if the record is too thin.

    A table shows how many left each band, but not how. Removals are taken to be even, as far as each band's allow.
    """
    is_table, removal = real.visits is None, -np.log(parameters.staying)
    found = fit_to_bands(real, 1 - parameters.early_removal) if is_table else _counted_chances(real, period)
    if found is None:
        return None
    chances, share = np.array(found.chances), max(parameters.out_of_turn, LEAST_OUT_OF_TURN)
    if is_table and removal > chances.min():
        leaving = np.minimum(chances, removal).clip(LEAST_CHANCE)
        parameters = replace(parameters, leaving=WaitProfile(found.longest, tuple(leaving.round(6).tolist())))
    seen = np.maximum(chances - removal * is_table, [*[LEAST_CHANCE] * len(found.longest), LEAST_AT_THE_TOP])
    profile = BookingProfile(found.longest, tuple(seen.round(6).tolist()), share)
    return replace(parameters, out_of_turn=share, booking=profile)


def with_booking_order(real: ListHistory, parameters: QueueParameters) -> QueueParameters:
    """The parameters with the list's order of booking. Where the file shows no waits, everyone is seen in turn."""
    if not shows_waits(real):
        return parameters
    simple = replace(parameters, out_of_turn=_fit_out_of_turn(real, parameters))
    lately = real.since(real.censuses[-1].date - HALF_A_YEAR)
    if (error := _misfit(real, lately, simple)) < CLOSE_ENOUGH**2 or not (by_wait := _by_wait(real, lately, simple)):
        return simple
    better = WORSE_IN_A_TABLE if real.visits is None else BETTER_IN_ROWS
    return by_wait if _misfit(real, lately, by_wait) < better * error else simple


def _early_slots(real: ListHistory, parameters: QueueParameters) -> float:
    """The share of the slots that go to those who have only just been referred, where there is no profile."""
    waits = real.visits.on(real.days_of(real.last_year)).wait if real.visits else np.zeros(0)
    counted = np.sum(waits <= parameters.urgent_days) / max(len(waits), 1)
    return float(np.clip(counted, parameters.out_of_turn / 2, parameters.out_of_turn))


def _missing_from_first_band(real: ListHistory, parameters: QueueParameters) -> float:
    """The share of a table's newest referrals that its first band lacks, where that band is short and others queue."""
    censuses = [census for census in real.last_quarter.later if len(census.longest) and census.longest[0] <= A_MONTH]
    if not (censuses and parameters.out_of_turn):
        return 0
    days, ends = int(censuses[-1].longest[0]) + 1, [real.day(census.date) + 1 for census in censuses]
    referred = sum(real.referred[:, max(end - days, 0) : end].sum() for end in ends)
    stayed = referred * (1 - parameters.early_removal) * parameters.staying ** (days / 2)
    missing = 1 - sum(census.counts[:, 0].sum() for census in censuses) / max(stayed, 1)
    return float(np.clip(missing, 0, parameters.out_of_turn))


def seen_soonest(real: ListHistory, parameters: QueueParameters, seen: float) -> float:
    """The share of referrals that are seen almost at once, by a clinic that sees so many a year.

    Without classes they are taken to be urgent.
    """
    joining = real.referred.sum(axis=0)[real.days_of(real.last_year)].mean() * YEAR * (1 - parameters.early_removal)
    for_each_referral = min(float(seen / max(joining, 1)), 1)
    if parameters.booking:
        found = float(-np.expm1(-parameters.booking.by_day[: parameters.urgent_days + 1].sum()))
    else:
        found = max(_early_slots(real, parameters) * for_each_referral, _missing_from_first_band(real, parameters))
    return round(min(found, MOST_URGENT * for_each_referral), 3)
