"""The last step of calibration: a clinic, its forecast and its list become a `ClinicModel`."""

from dataclasses import replace

import numpy as np

from slotwise.calibration.clinic import Clinic, judged_by
from slotwise.calibration.follow_ups import FollowUpSettings
from slotwise.calibration.forecaster import DemandForecast
from slotwise.common.arrays import Floats
from slotwise.forecast.history import History
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.follow_ups import FollowUps, PendingFollowUps
from slotwise.workdays.calendar import YEAR
from slotwise.workdays.horizon import Horizon


def _past_first_visits(clinic: Clinic, terms: FollowUpSettings, history: History, slots_a_year: float) -> float:
    """The first visits in the past year: an export's; or else referrals less removals, as far as the slots allow."""
    if terms.first_visits is not None:
        return terms.first_visits
    parameters, known = clinic.parameters, history.totals[np.isfinite(history.totals)]
    waiting = np.nansum((clinic.list_in_export or clinic.backlog).counts)
    removed = waiting * (1 - parameters.staying) * YEAR
    wanted = max(known[-YEAR:].mean() * YEAR * (1 - parameters.early_removal) - removed, 0) * parameters.attending
    slots_each = 1 / (1 - parameters.no_show) + terms.are_shared * terms.length * terms.slots_for_each_first
    return float(min(wanted, slots_a_year / slots_each))


def follow_ups_of(clinic: Clinic, history: History, year: Horizon, regular: float = np.inf) -> FollowUps | None:
    """The clinic's follow-ups as they stand where its history ends; None if it has none.

    `year` is the period that their slots, and the clinic's `regular` ones, are for.
    """
    if (terms := clinic.follow_ups) is None:
        return None
    if terms.slots is not None:
        slots_a_day = terms.slots / max(year.usual_days, 1)
    else:
        slots_a_day = (
            np.inf if terms.are_shared or terms.last_year is None else terms.last_year / max(year.days_a_year, 1)
        )
    first_visits = _past_first_visits(clinic, terms, history, regular * year.days_a_year / max(year.usual_days, 1))
    if terms.fitted:
        pending = terms.fitted.pending.with_stages(len(terms.returns))
    else:
        pending = PendingFollowUps.steady(terms.returns, first_visits / YEAR, terms.parameters.attending)
    found = FollowUps(
        terms.returns, pending, slots_a_day, terms.are_shared, terms.length, terms.parameters, terms.uncertainty
    )
    a_year = terms.fitted.seen if terms.fitted else found.steadily_due(first_visits, YEAR)
    return replace(found, a_year=a_year, headroom=terms.headroom)


def calibrate(clinic: Clinic, referrals: DemandForecast, backlog: Floats, follow_ups: FollowUps | None) -> ClinicModel:
    """The model of a clinic over a forecast's horizon, from the list and the follow-ups that it starts with."""
    return ClinicModel(
        horizon=referrals.horizon,
        classes=clinic.classes,
        referrals=referrals.sampled,
        backlog=backlog,
        parameters=clinic.parameters,
        uncertainty=clinic.uncertainty,
        follow_ups=follow_ups,
        weights=clinic.weights,
        targets=judged_by(clinic),
    )
