"""The slots of a horizon, from an export or from a saved fit."""

from dataclasses import dataclass

import numpy as np

from slotwise.clinic.clinic import Origin
from slotwise.clinic.fitted import Fit
from slotwise.clinic.inputs.inputs import Inputs
from slotwise.matching.offered import CLOSURE_DAYS, FIFTY_TWO_WEEKS, YEAR
from slotwise.reading.closures import date_range
from slotwise.workdays.calendar import ONE_DAY


@dataclass(frozen=True)
class FoundSlots:
    total: int
    origin: Origin
    noise: float
    headroom: float  # as in `Habits`
    years: float  # that the total is for


def _closed_days(inputs: Inputs, fit: Fit, start: np.datetime64, years: float) -> int:
    """In long closures ahead, unless the rate already has the same closure of last year in it."""
    known, counted = fit.model.known, fit.model.offered.counted
    long = [dates for dates in map(date_range, inputs.settings.closed) if len(dates) >= CLOSURE_DAYS]
    dates = np.unique(np.concatenate([np.zeros(0, dtype="M8[D]"), *long]))
    dates = dates[(start <= dates) & (dates < start + round(years * YEAR) * ONE_DAY)]
    empty_last_year = known.start + np.flatnonzero(counted & (known.seen <= 0))
    is_counted = np.isin(dates - FIFTY_TWO_WEEKS * ONE_DAY, empty_last_year)
    return 0 if len(dates) and is_counted.mean() > 0.75 else len(dates)


def _total(inputs: Inputs, slots: float, counts_missed: bool) -> int:
    """If no missed appointments were counted, those that the user's no-show rate implies are added."""
    return max(1, round(slots / (1 if counts_missed else 1 - inputs.settings.no_show)))


def slots_for(inputs: Inputs, fit: Fit | None, start: np.datetime64, years: float) -> FoundSlots | None:
    saved = inputs.settings.fitted
    if saved and saved.capacity is not None and (fit is None or saved.may_be_edited and saved.capacity != fit.slots):
        slots = saved.capacity * years * YEAR / saved.capacity_days
        noise = fit.doubt.slots if fit else saved.slots_noise
        return FoundSlots(_total(inputs, slots, saved.counts_missed), Origin.SAVED, noise, saved.headroom, years)
    if fit is None or not fit.visits.seen or not fit.model.offered.is_known:
        return None
    slots = fit.capacity * (years - _closed_days(inputs, fit, start, years) / YEAR)
    return FoundSlots(_total(inputs, slots, fit.visits.missed > 0), Origin.FILE, fit.doubt.slots, fit.headroom, years)
