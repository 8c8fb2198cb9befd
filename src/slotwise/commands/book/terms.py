"""What each class is promised, and the referrals to expect. Whatever had to be assumed is said."""

from dataclasses import replace

import numpy as np

from slotwise.booking.entries import Diary
from slotwise.booking.holds import YEAR, ReferralForecast
from slotwise.booking.terms import Promise, Terms
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.demand import Demand, before
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.inputs.targets import notices_of
from slotwise.commands.book.seasons import share_indices
from slotwise.commands.book.slots import Bookable
from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.seeds import stream
from slotwise.common.wording import setting
from slotwise.core.targets import Target, Wait
from slotwise.model.demand import Forecast
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes
from slotwise.workdays.calendar import month_of_year

USUAL_SHARE, SHORTEST_WEEKS, LONGEST_WEEKS = 0.95, 2, 8  # Hong Kong's waits for its two upper classes
NO_NOTICE = Wait(0, "d")
YEAR_NOISE, MONTH_NOISE = 0.08, 0.05  # as a forecast assumes of a short history
# A few referrals say little of the classes' shares, so they are added to this many, a quarter in upper classes.
PRIOR_REFERRALS, PRIOR_UPPER = 20, 0.25
LEAST_RECENT_DAYS, RECENT_DAYS = 28, 182
BEYOND_CHANCE = 2  # standard deviations


def terms_of(clinic: Clinic, slots: Bookable) -> tuple[Terms, list[str]]:
    """Each class's notice and target, with notes on any that had to be assumed."""
    names, horizon = clinic.classes.names, slots.horizon
    usual_weeks = np.geomspace(SHORTEST_WEEKS, LONGEST_WEEKS, len(names) - 1).round().astype(int).tolist()
    promises, assumed, notes = [], [], []

    def reach(wait: Wait) -> np.datetime64:
        return wait.last_day(horizon.start, horizon.working)

    notices = [notice or NO_NOTICE for notice in notices_of(clinic.settings, clinic.classes)]
    for priority, (name, notice) in enumerate(zip(names, notices, strict=True)):
        own = [target for whose, target in clinic.targets.access if whose == priority]
        target = min(own, key=lambda one: (reach(one.wait), -one.share), default=None)
        if len(own) > 1:
            notes.append(f"Of the targets for {name}, only the shortest is used: {target}.")
        if target is None and priority < len(usual_weeks):
            target = Target(None, USUAL_SHARE, Wait(usual_weeks[priority], "w"))
            assumed.append(f"{name} {target}")
        if target and reach(notice) > reach(target.wait):
            raise SlotwiseError(
                f"A notice of {notice} for {name} is longer than its target of {target.wait}, so all would be late. "
                f"Shorten {setting('patient_notice')}, or give a longer {setting('target')}."
            )
        promises.append(Promise(notice, target))
    if assumed:
        notes.append(f"Targets assumed: {listing(assumed, 20)}. Set your own with {setting('target')}.")
    if not clinic.settings.patient_notice:
        notes.append(
            f"No notice is assumed, so a date may be today. See {setting('patient_notice', f'{names[-1]}=3w')}."
        )
    clinic_days = np.flatnonzero(slots.supply.total)
    return Terms(tuple(promises), horizon.start, len(slots.known), horizon.working, clinic_days), notes


def _assumed(classes: Classes, slots: Bookable, recent: Ints) -> tuple[Forecast, list[str]]:
    names, dates = classes.names, slots.horizon.start + np.arange(YEAR)
    prior = np.append(np.full(len(names) - 1, PRIOR_UPPER / (len(names) - 1)), 1 - PRIOR_UPPER)
    counts = np.bincount(recent, minlength=len(names)) + PRIOR_REFERRALS * prior
    referring = np.isin(dates, slots.horizon.referral_days)
    covered = referring[: len(slots.known)] & slots.known[:YEAR]
    daily = slots.supply.total[:YEAR].sum() / max(1, covered.sum())
    forecast = Forecast(dates, referring * daily, counts / counts.sum(), YEAR_NOISE, MONTH_NOISE)
    shares = listing((f"{name} {share:.0%}" for name, share in zip(names, forecast.mix, strict=True)), 20)
    return forecast, [
        f"Without a history, holds assume as many referrals as slots ({daily:.1f} a working day), no seasons, and "
        f"shares judged from the diary's last year: {shares}. Give {setting('history')} for better ones."
    ]


def _risen(expected: Floats, diary: Diary, priorities: Ints, today: np.datetime64) -> Floats:
    """The factor by which each class's recent referrals in the diary have run above the forecast for that
    time of year.
    """
    began = np.nanmin(np.append(diary.booked_on, today))
    # The first day's referrals are left out, as they may be a whole list.
    days = min(int((today - began).astype(int)) - 1, RECENT_DAYS)
    if days < LEAST_RECENT_DAYS:
        return np.ones(len(expected))
    came = np.bincount(priorities[(diary.referred >= today - days) & (diary.referred < today)], minlength=len(expected))
    usual = np.maximum(expected[:, YEAR - days : YEAR].sum(axis=1), 1)
    excess = np.maximum(came - usual, 1e-9)
    # Shrunk by the part that chance explains, so that holds do not jump as a rise is first believed.
    return 1 + excess / usual * np.maximum(1 - BEYOND_CHANCE**2 * usual / excess**2, 0)


def referral_forecast(
    demand: Demand, history: Referrals | None, slots: Bookable, diary: Diary, priorities: Ints
) -> tuple[ReferralForecast, list[str]]:
    """Forecast each class's referrals, from the history if there is one, with notes. Holds are sized on this."""
    names, today = demand.classes.names, slots.horizon.start
    indices = np.ones((len(names), 12))
    if history is None:
        forecast, notes = _assumed(demand.classes, slots, priorities[diary.referred > today - YEAR])
    else:
        past = replace(demand, referrals=before(history, today))
        ahead = Forecaster(past, slots.horizon.end)(slots.horizon)
        forecast, notes, indices = ahead.forecast, [*history.notes, *ahead.notes], share_indices(ahead.history)
    months = month_of_year(forecast.dates)
    risen = _risen(np.outer(forecast.mix, forecast.expected) * indices[:, months], diary, priorities, today)
    indices = indices * risen[:, None]
    notes += [
        f"The diary has had more {name} referrals than forecast, so holds allow for {factor - 1:.0%} more."
        for name, factor in zip(names[:-1], risen, strict=False)
        if factor > 1.01
    ]
    expected = np.outer(forecast.mix, forecast.expected) * indices[:, months]
    rng = stream(demand.seed, "holds")
    # Sampled with each class at its peak share, then thinned to the month's, which leaves the counts Poisson.
    # The last class has no holds, so it is left out.
    peak, upper = indices.max(axis=1), slice(-1)
    at_peak = replace(forecast, mix=(forecast.mix * peak)[upper]).sample(rng, demand.futures)
    kept = (indices / peak[:, None])[upper, months]
    arrivals = at_peak if (kept == 1).all() else rng.binomial(at_peak.astype(np.int64), kept)
    return ReferralForecast(expected, arrivals), notes
