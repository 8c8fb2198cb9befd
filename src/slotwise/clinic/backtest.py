"""`backtest`: plan from the history before a cut, then play out what really came."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.accuracy import ForecastRecord, whole_history
from slotwise.clinic.capacity import Capacity, capacity_notes, capacity_of
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.exact import is_the_papers, known_problem
from slotwise.clinic.fitted import with_export
from slotwise.clinic.history import before
from slotwise.clinic.horizons import horizon_between, years_in
from slotwise.clinic.patients import list_at_start, referred_patients
from slotwise.clinic.result import RunResult
from slotwise.clinic.rota import session_dates, steadiness
from slotwise.clinic.routines import Replay
from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.strategies import optimal
from slotwise.forecast.model import LOOK_AHEAD_DAYS
from slotwise.planning.limits import Limits
from slotwise.planning.sampled import sampled_plan
from slotwise.reading.tables.priorities import default_weights
from slotwise.simulation.futures import Futures, Habits
from slotwise.simulation.scoring import means
from slotwise.workdays.calendar import ONE_DAY, add_months, day, to_month_end
from slotwise.workdays.horizon import Horizon


def _held_back(clinic: Clinic) -> tuple[np.datetime64, np.datetime64]:
    settings, referrals = clinic.settings, clinic.referrals
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to test on.")
    last = referrals.period_ends.max()
    if settings.end and day(settings.end) > last + 4 * ONE_DAY:
        raise SlotwiseError(
            f"{setting('end')} ({settings.end}) is after the history ends ({last}), so nothing is known there."
        )
    end, months = day(settings.end or to_month_end(last, settings.workdays)), 12 * settings.years
    cut = day(settings.cut or settings.start or add_months(end + ONE_DAY, -months))
    if cut > last:
        raise SlotwiseError(f"The cut ({cut}) is after the history ends ({last}). Choose an earlier {setting('cut')}.")
    split = referrals.dates[(referrals.dates < cut) & (referrals.period_ends >= cut)]
    cut = split[0] if len(split) else cut
    if cut <= referrals.dates.min():
        raise SlotwiseError(
            f"{referrals.source} has no history before the cut ({cut}). Give a longer history or a later "
            f"{setting('cut')}."
        )
    full = add_months(cut, months) - ONE_DAY
    if settings.years == 1:
        return cut, end if settings.end else min(end, full)
    if end < full - 7 * ONE_DAY:
        raise SlotwiseError(
            f"{settings.years} years from {cut} end on {full}, but referrals are known to {end}. "
            f"Lower {setting('years')}, or choose an earlier {setting('cut')}."
        )
    return cut, min(end, full)


def _weights_known_then(clinic: Clinic, cut: np.datetime64) -> Clinic:
    """Default weights depend on the number of classes, which a class first seen after the cut must not change."""
    if clinic.settings.weights or clinic.settings.priorities:
        return clinic
    seen = np.union1d(
        before(clinic.referrals, cut).priorities(clinic.classes), clinic.backlog.priorities(clinic.classes)
    )
    nearest = np.minimum(np.searchsorted(seen, np.arange(len(clinic.weights))), len(seen) - 1)
    return replace(clinic, weights=tuple(default_weights(len(seen))[i] for i in nearest))


def _years(clinic: Clinic, horizon: Horizon) -> list[Horizon]:
    """Each has its own total. A single one may be of any length."""
    starts = [add_months(horizon.start, 12 * year) for year in range(clinic.settings.years)]
    ends = [*(start - ONE_DAY for start in starts[1:]), horizon.end]
    return [horizon.between(start, end) for start, end in zip(starts, ends, strict=True)]


def _came(clinic: Clinic, horizon: Horizon, backlog: Floats) -> Futures:
    """To the history's end, since later referrals of a higher class go before those still waiting."""
    known = horizon.between(horizon.start, max(horizon.end, clinic.referrals.period_ends.max()))
    arrivals = referred_patients(clinic, known).counts(len(clinic.weights), known.start, known.end)
    return Futures(horizon, arrivals[None], backlog, clinic.habits)


def _hindsight(clinic: Clinic, came: Futures, capacity: Capacity, others: list[Ints]) -> Ints:
    """The paper's optimum ignores removals and later referrals, so other plans may beat it."""
    limits, days = capacity.limits, came.source_days(came.horizon.calendar_days + LOOK_AHEAD_DAYS)
    plans = [sampled_plan(replace(came, arrivals=came.arrivals[:, :, days]), limits, clinic.weights)]
    problem = known_problem(came, clinic.weights, capacity.roster)
    if is_the_papers(limits) and not problem.runout_shortage():
        plans.insert(0, optimal(problem, clinic.settings.solving))
    plans += filter(limits.allow, others)
    return min(
        plans, key=lambda plan: round(means(came, limits.slots(plan), clinic.weights).weighted_access_days[0], 6)
    )


def backtest_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    cut, end = _held_back(clinic)
    clinic, fit = with_export(clinic, cut, years_in(_years(clinic, horizon_between(clinic, cut, end))[0]))
    clinic = _weights_known_then(clinic, cut)
    settings, horizon = clinic.settings, horizon_between(clinic, cut, end)
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = list_at_start(clinic, horizon)
    years, forecaster = _years(clinic, horizon), Forecaster(clinic, end)
    came = _came(clinic, horizon, backlog)
    first, total = forecaster(years[0], came.backlog), settings.capacity
    notes = [*clinic.notes, *backlog_notes, *first.notes]
    if not clinic.has_slots:
        total = max(1, round(first.expected.sum() / clinic.habits.cleared_per_slot))
        slots = f"{total:,} slots{' a year' if len(years) > 1 else ''}"
        notes.append(f"No {setting('capacity')} was given, so it is what the forecast demand needs: {slots}.")
    capacity = capacity_of(clinic, horizon, total, years)
    notes += [*capacity_notes(clinic, horizon, capacity), *referred_patients(clinic, horizon).notes]

    limits, record = capacity.limits, ForecastRecord(whole_history(forecaster))
    replay = Replay(forecaster, came, years, limits, record, progress)
    yearly, expected = replay.planned_yearly()
    plans, best = {"regular": limits.usual, "plan": yearly}, "reviewed" if settings.review else "plan"
    if settings.review:
        plans["reviewed"] = replay.reviewed(yearly, settings.review)
    progress("Scoring", 9, 10)
    plans["hindsight"] = _hindsight(clinic, came, capacity, list(plans.values()))
    if len(clinic.weights) > 1 or clinic.habits != Habits(rebook=settings.rebook) or not is_the_papers(limits):
        notes.append("Hindsight is the best plan found. It is proven only for single slots, one class and no losses.")

    def day_by_day(daily: Limits) -> Ints:
        again = replace(replay, limits=daily, record=ForecastRecord(record.whole))
        plan = again.planned_yearly()[0]
        return again.reviewed(plan, settings.review) if settings.review else plan

    return RunResult(
        clinic,
        horizon,
        capacity.roster,
        compare(clinic, capacity, came, plans, best, expected),
        tuple(notes),
        forecast=record.result(),
        fit=fit,
        sessions=session_dates(clinic, horizon, limits, plans),
        steadiness=steadiness(clinic, came, limits, plans[best], day_by_day),
    )
