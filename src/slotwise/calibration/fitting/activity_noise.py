"""How the number seen varies about a clinic's slots, so that its list's range is as wide as its own record suggests.

A list whose logarithm has moved by s a month is taken to have, h months ahead, the variance s² (h + (κ h)²). Where net
additions alone would vary more than that, the number seen has been moving with them, and does so in each future.
Where they would vary less, the number seen has noise of its own. Neither changes the mean number of slots.
"""

from dataclasses import replace

import numpy as np

from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.rates import SMALL_LIST
from slotwise.model.demand import Forecast
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.workdays.calendar import YEAR

PERSISTENCE = 0.35  # κ
USUAL_MOVE, ITS_WEIGHT = 0.06, 3  # a month's, in real lists; it counts as so many steps of the list's own record
MONTHS_AHEAD = 6  # at which the variances are matched
OF_THE_YEAR = 0.5  # the variance of a wandering level over that time, as a part of that over a year
MOST_FROM_ADDITIONS = 0.7  # of the list's variance
MOST_NOISE = 0.5


def _variance(months: float) -> float:
    return months + (PERSISTENCE * months) ** 2


def monthly_move(flows: Flows) -> float:
    """The standard deviation of a month's change in the logarithm of the list's size."""
    moves = np.log(np.maximum(flows.closing, SMALL_LIST) / np.maximum(flows.opening, SMALL_LIST))
    own = np.sum(moves**2 / np.array([_variance(months) for months in flows.months]))
    return float(np.sqrt((own + ITS_WEIGHT * USUAL_MOVE**2) / (len(moves) + ITS_WEIGHT)))


def _from_net_additions(
    forecast: Forecast, parameters: QueueParameters, uncertainty: ParameterUncertainty, waiting: float
) -> float:
    """The variance that referrals and removals alone would give the list."""
    referred, staying = forecast.expected[:YEAR].sum() / 12, 1 - parameters.early_removal
    by_month = staying**2 * (referred + (referred * forecast.month_noise) ** 2)
    level = OF_THE_YEAR * forecast.year_noise**2 + uncertainty.referrals**2
    lasting = (staying * referred) ** 2 * level + (waiting * uncertainty.removal) ** 2
    return float(MONTHS_AHEAD * by_month + MONTHS_AHEAD**2 * lasting)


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
    move = widening * monthly_move(flows) * waiting
    wanted, given = move**2 * _variance(MONTHS_AHEAD), _from_net_additions(forecast, parameters, uncertainty, waiting)
    co_movement = float(np.clip(1 - np.sqrt(MOST_FROM_ADDITIONS * wanted / max(given, 1e-9)), 0, unsteady))
    left = max(1 - (1 - co_movement) ** 2 * given / wanted, 0)
    monthly = min(unsteady * np.sqrt(left) * move / max(seen, 1), MOST_NOISE)
    return replace(
        uncertainty,
        slots=round(float(np.hypot(PERSISTENCE * monthly, (1 - unsteady) * uncertainty.slots)), 4),
        monthly_slots=round(float(monthly), 4),
        co_movement=round(co_movement, 3),
    )
