"""How the number seen varies about a clinic's slots, so that its list's range is as wide as its own record suggests.

Each month is taken to move the list by a shock of its own, with a standard deviation s, and by a lasting one of κ s.
Without removals, the list h months ahead then has the variance s² (h + (κ h)²); removals wear the shocks away. The
record's own moves give s. Where net additions alone would move the list more than that, the number seen has been moving
with them, and does so in each future. Where they would move it less, the number seen has noise of its own. Neither
changes the mean number of slots.
"""

from dataclasses import replace

import numpy as np

from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.rates import SMALL_LIST
from slotwise.model.demand import Forecast
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.workdays.calendar import YEAR

PERSISTENCE = 0.45  # κ
SPANS = (1, 3, 6)  # months
USUAL_SHOCK, ITS_WEIGHT = 0.07, 3  # in real lists; it counts as so many steps of the list's own record
LEAST_SHOCK = 0.005
MONTHS_AHEAD = 6  # at which the variances are matched
OF_THE_YEAR = 0.5  # the variance of a wandering level over that time, as a part of that over a year
MOST_FROM_ADDITIONS = 0.7  # of the list's variance
MOST_NOISE = 0.5
MOST_IN_A_YEAR = 0.55  # the list's standard deviation, as a share of it


def _variance(months: float, removal: float, monthly: float = 1, lasting: float = PERSISTENCE**2) -> float:
    """The variance of a list so many months ahead, from shocks of these variances."""
    staying = (1 - max(removal, 0)) ** np.arange(max(round(months), 1))
    return float(monthly * np.sum(staying**2) + lasting * np.sum(staying) ** 2)


def monthly_shock(flows: Flows, removal: float) -> float:
    """The standard deviation s, as a share of the list: from its moves over a month, a quarter and half a year."""
    moves = np.log(np.maximum(flows.closing, SMALL_LIST) / np.maximum(flows.opening, SMALL_LIST))
    so_far, step = np.append(0, np.cumsum(moves)), float(np.median(flows.months))
    lags = sorted({min(max(round(months / step), 1), len(moves) // 2) for months in SPANS})
    own = np.mean([np.mean((so_far[lag:] - so_far[:-lag]) ** 2) / _variance(lag * step, removal) for lag in lags])
    weight = len(moves) / (len(moves) + ITS_WEIGHT)
    return float(max(np.sqrt(own), LEAST_SHOCK) ** weight * USUAL_SHOCK ** (1 - weight))


def _from_net_additions(
    forecast: Forecast, parameters: QueueParameters, uncertainty: ParameterUncertainty, waiting: float
) -> float:
    """The variance that referrals and removals alone would give the list."""
    referred, staying = forecast.expected[:YEAR].sum() / 12, 1 - parameters.early_removal
    by_month = staying**2 * (referred + (referred * forecast.month_noise) ** 2)
    level = OF_THE_YEAR * forecast.year_noise**2 + uncertainty.referrals**2
    lasting = (staying * referred) ** 2 * level + (waiting * uncertainty.removal) ** 2
    return _variance(MONTHS_AHEAD, parameters.removal, by_month, lasting)


def with_activity_noise(
    uncertainty: ParameterUncertainty,
    flows: Flows,
    forecast: Forecast,
    parameters: QueueParameters,
    seen: float,
    widening: float,
) -> ParameterUncertainty:
    """The uncertainty, with the variation in a month's number `seen` that gives the list its likely range.

    A clinic that sees a steady number keeps the uncertainty in its slots that it had.
    """
    waiting, unsteady = max(flows.closing[-1], SMALL_LIST), flows.unsteadiness
    # With a wider range, many futures' lists would empty and their idle slots would raise the mean.
    most = MOST_IN_A_YEAR / np.sqrt(_variance(12, parameters.removal))
    shock = widening * min(monthly_shock(flows, parameters.removal), most) * waiting
    wanted = shock**2 * _variance(MONTHS_AHEAD, parameters.removal)
    given = _from_net_additions(forecast, parameters, uncertainty, waiting)
    co_movement = float(np.clip(1 - np.sqrt(MOST_FROM_ADDITIONS * wanted / max(given, 1e-9)), 0, unsteady))
    left = max(1 - (1 - co_movement) ** 2 * given / wanted, 0)
    monthly = min(unsteady * np.sqrt(left) * shock / max(seen, 1), MOST_NOISE)
    return replace(
        uncertainty,
        slots=round(float(np.hypot(PERSISTENCE * monthly, (1 - unsteady) * uncertainty.slots)), 4),
        monthly_slots=round(float(monthly), 4),
        co_movement=round(co_movement, 3),
    )
