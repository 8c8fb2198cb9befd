"""Forecasting referrals and removals together with the list, while the slots stay as they are.

Forecast apart, the flows leave an imbalance: referrals less removals less those seen. It is a small difference of large
numbers, so it is mostly error, and real lists seldom keep it. The list is forecast to grow each month by

    w × imbalance - (1 - w) × 2.5% × (today's list - last year's mean list)

The weight w is 1 for a clinic that sees a steady number, whose imbalance is no accident. For others it rises with the
evidence that the list has really moved that way: w = t³ / (t³ + 4³), for a move of t standard errors. What is not kept
of the imbalance comes off the referrals and goes on the removals, in proportion to their variances. This is forecast
reconciliation by weighted least squares, with the slots held fixed.
"""

import numpy as np

from slotwise.calibration.fitting.flows import Flows
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.model.demand import Forecast, Reconciliation
from slotwise.model.parameters import QueueParameters
from slotwise.workdays.calendar import YEAR

HALF_KEPT = 4  # standard errors
POWER = 3
SPANS = (6, 12, 48)  # months over which the list's move is measured
REVERSION = 0.025
RECENT = 24  # months
LEVELS = (0.25, 4)


def _standard_errors(flows: Flows, direction: float) -> float:
    """How clearly the list has moved in a direction, over the span that shows it best."""
    recent = flows.last(max(SPANS))
    growth, a_year = recent.growth / np.sqrt(recent.months), round(12 / float(np.median(recent.months)))
    # Differences between steps measure the noise without counting a lasting move as part of it. Those a year apart
    # leave out the seasons too.
    lags = (1, a_year) if len(growth) >= 1.5 * a_year else (1,)
    noise = np.sqrt(np.min([np.mean((growth[lag:] - growth[:-lag])[-2 * a_year :] ** 2) / 2 for lag in lags]))
    spans = (span for span in map(flows.last, SPANS) if len(span.months))
    moves = [float(direction * span.growth.sum() / np.sqrt(span.months.sum())) for span in spans]
    return float(np.max(moves, initial=0)) / max(float(noise), 1e-9)


def weight_of(imbalance: float, flows: Flows) -> float:
    """The part of an imbalance that the list's own record supports."""
    evidence = _standard_errors(flows, np.sign(imbalance)) ** POWER
    return 1 - flows.last(RECENT).unsteadiness ** 2 * HALF_KEPT**POWER / (evidence + HALF_KEPT**POWER)


def _removals_share(flows: Flows, early: float) -> float:
    """The removals' part in the variance of net additions."""
    removed = np.var((flows.removed - early * flows.referred) / flows.months)
    return float(removed) / max(float(removed + np.var((1 - early) * flows.a_month(flows.referred))), 1e-9)


def reconciled(
    flows: Flows, forecast: Forecast, parameters: QueueParameters, waiting: float, seen: float, base: Reconciliation
) -> tuple[Reconciliation, float]:
    """The change to a forecast of referrals, and the removal rate, that agree with the list's likely growth.

    `waiting` is today's list, `seen` is a month's number, and `base` is the change that the forecast has had so far.
    """
    joining = base.applied_to(forecast).expected[:YEAR].sum() / 12 * (1 - parameters.early_removal)
    removed = -np.log1p(-parameters.removal) * waiting
    imbalance = joining - removed - seen
    weight = weight_of(imbalance, flows)
    above_usual = waiting - flows.last(12).mean_size if len(flows.last(12).months) else 0
    dropped = (1 - weight) * (imbalance + REVERSION * above_usual)
    more_removed = dropped * _removals_share(flows.last(RECENT), parameters.early_removal)
    least = 0 if parameters.removal >= 0 else LEAST_REMOVAL  # nobody joins unreferred where none has
    removal = float(np.clip(-np.expm1(-(removed + more_removed) / max(waiting, 1)), least, MOST_REMOVAL))
    fewer = dropped - (-np.log1p(-removal) * waiting - removed)
    level = float(np.clip(base.level * (1 - fewer / max(joining, 1e-9)), *LEVELS))
    return Reconciliation(base.date, round(level, 4), base.seasons), round(removal, 4)
