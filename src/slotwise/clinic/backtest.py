"""`backtest`: plan from the history before a cut, then play out what really came."""

from dataclasses import replace

import numpy as np

from slotwise.clinic.accuracy import ForecastRecord, whole_history
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.fitted import with_export
from slotwise.clinic.history import before
from slotwise.clinic.horizons import horizon_between, years_in
from slotwise.clinic.patients import list_at_start, referred_patients
from slotwise.clinic.result import RunResult
from slotwise.clinic.rosters import build_roster, roster_notes, with_extra
from slotwise.clinic.routines import Replay
from slotwise.clinic.solve import known_problem
from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_HORIZON_DAYS
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.problem import Roster
from slotwise.core.strategies import optimal
from slotwise.forecast.model import LOOK_AHEAD_DAYS
from slotwise.planning.limits import Limits
from slotwise.planning.sampled import sampled_plan
from slotwise.reading.tables.priorities import default_weights
from slotwise.simulation.futures import Futures, Habits
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import score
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


def _joined(rosters: list[Roster]) -> Roster:
    def end_to_end(name: str) -> Ints:
        return np.concatenate([getattr(roster, name) for roster in rosters])

    period = np.concatenate([roster.period + year * MAX_HORIZON_DAYS for year, roster in enumerate(rosters)])
    limits = end_to_end("regular"), end_to_end("lower"), end_to_end("upper")
    return Roster(*limits, rosters[-1].runout, period, rosters[-1].extra)


def _came(clinic: Clinic, horizon: Horizon, backlog: Floats) -> Futures:
    """To the history's end, since later referrals of a higher class go before those still waiting."""
    known = horizon.between(horizon.start, max(horizon.end, clinic.referrals.period_ends.max()))
    arrivals = referred_patients(clinic, known).counts(len(clinic.weights), known.start, known.end)
    return Futures(horizon, arrivals[None], backlog, clinic.habits)


def _hindsight(clinic: Clinic, came: Futures, roster: Roster, others: list[Ints]) -> Ints:
    """The paper's optimum ignores removals and later referrals, so other plans may beat it."""
    days = came.source_days(came.horizon.calendar_days + LOOK_AHEAD_DAYS)
    plans = [sampled_plan(replace(came, arrivals=came.arrivals[:, :, days]), Limits.of(roster), clinic.weights)]
    problem = known_problem(came, clinic.weights, roster)
    if not problem.runout_shortage():
        plans.insert(0, optimal(problem, clinic.settings.solving))
    plans += filter(Limits.of(roster).allow, others)

    def weighted_wait(plan: Ints) -> float:
        return round(score(came, Slots(np.append(plan, roster.runout)), clinic.weights).weighted_access_days[0], 6)

    return min(plans, key=weighted_wait)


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
    if total is None and clinic.roster is None:
        total = max(1, round(first.expected.sum() / clinic.habits.cleared_per_slot))
        slots = f"{total:,} slots{' a year' if len(years) > 1 else ''}"
        notes.append(f"No {setting('capacity')} was given, so it is what the forecast demand needs: {slots}.")
    roster = _joined([with_extra(build_roster(clinic, year, total), year, settings.extra) for year in years])
    notes += [*roster_notes(clinic, horizon, roster), *referred_patients(clinic, horizon).notes]

    record = ForecastRecord(whole_history(forecaster))
    replay = Replay(forecaster, came, years, Limits.of(roster), record, progress)
    yearly, expected = replay.planned_yearly()
    plans = {"regular": roster.regular, "plan": yearly}
    if settings.review:
        plans["reviewed"] = replay.reviewed(yearly, settings.review)
    progress("Scoring", 9, 10)
    plans["hindsight"] = _hindsight(clinic, came, roster, list(plans.values()))
    if len(clinic.weights) > 1 or clinic.habits != Habits(rebook=settings.rebook):
        notes.append(
            "With several classes, non-attendance or removals, hindsight is the best plan found, not a proven one."
        )
    comparison = compare(clinic, roster, came, plans, "reviewed" if settings.review else "plan", expected)
    return RunResult(clinic, horizon, roster, comparison, tuple(notes), forecast=record.result(), fit=fit)
