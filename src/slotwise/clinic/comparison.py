"""Playing each strategy's plan out on the same referrals."""

import numpy as np
import pandas as pd

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.result import ClassWaits, Comparison, Gain, Savings, StrategyResult, TargetResult, Totals
from slotwise.common.arrays import Floats, Ints
from slotwise.core import costs
from slotwise.core.problem import Roster
from slotwise.simulation.estimates import estimate, estimates
from slotwise.simulation.futures import Attrition, Futures
from slotwise.simulation.scoring import Scores, score
from slotwise.workdays.horizon import Horizon


def known_futures(clinic: Clinic, horizon: Horizon, patients: pd.DataFrame) -> Futures:
    """Known patients as a single future."""
    dates = np.append(patients.referral_date.to_numpy("M8[D]"), horizon.start)
    referred, position = np.unique(dates, return_inverse=True)
    counts = np.zeros((1, len(clinic.weights), len(referred)), dtype=np.int32)
    np.add.at(counts[0], (patients.priority.to_numpy(), position[:-1]), 1)
    settings = clinic.settings
    attrition = Attrition(settings.no_show, settings.rebook, settings.removal)
    return Futures(counts, referred, horizon.working, horizon.first, horizon.days, attrition)


def compare(
    clinic: Clinic,
    horizon: Horizon,
    roster: Roster,
    futures: Futures,
    plans: dict[str, Ints],
    best: str,
    demand: Floats,
    backlog: int,
) -> Comparison:
    """`demand` is the referrals joining on each day; the backlog is apart."""
    scores = {name: score(futures, plan, roster.runout, clinic.weights, clinic.targets) for name, plan in plans.items()}
    strategies = {name: _strategy(clinic, name, plan, roster, scores[name]) for name, plan in plans.items()}
    needed = demand.sum() / futures.attrition.cleared_per_slot
    return Comparison(
        strategies=tuple(strategies.values()),
        best=strategies[best],
        sampled=len(futures.counts) > 1,
        daily_demand=demand[:-1],
        demand=round(float(demand.sum()), 1),
        backlog=backlog,
        shortage=max(0, round(float(needed - plans[best].sum()))),
        gain=_gain(scores["regular"].weighted_access_days, scores[best].weighted_access_days),
        savings=_savings(clinic, horizon, scores["regular"], scores[best]),
    )


def _strategy(clinic: Clinic, name: str, plan: Ints, roster: Roster, scores: Scores) -> StrategyResult:
    change = plan - roster.regular
    totals = Totals(
        weighted_access_days=estimate(scores.weighted_access_days),
        utilization=estimate(scores.utilization),
        extra_days=estimate(scores.extra_days),
        seen_in_horizon=estimate(scores.seen_in_horizon),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
        mean_wait_days=estimate(scores.mean_wait_days),
        slots=int(plan.sum()),
        slots_added=int(change[change > 0].sum()),
        slots_removed=int(-change[change < 0].sum()),
    )
    waits = tuple(_class_waits(priority, scores, m) for m, priority in enumerate(clinic.classes.names))
    targets = tuple(_target(clinic, scores, i) for i in range(len(clinic.targets)))
    return StrategyResult(name, plan, totals, waits, targets, estimates(scores.waiting))


def _class_waits(priority: str, scores: Scores, m: int) -> ClassWaits:
    return ClassWaits(
        priority=priority,
        patients=estimate(scores.patients[:, m]),
        mean_days=estimate(scores.mean_days[:, m]),
        mean_weeks=estimate(scores.mean_days[:, m] / 7),
        mean_working_days=estimate(scores.mean_working_days[:, m]),
        median_days=estimate(scores.median_days[:, m]),
        p90_days=estimate(scores.p90_days[:, m]),
        max_days=estimate(scores.max_days[:, m]),
        seen_mean_days=estimate(scores.seen_mean_days[:, m]),
        still_waiting=estimate(scores.still_waiting[:, m]),
        still_waiting_days_so_far=estimate(scores.still_waiting_days_so_far[:, m]),
    )


def _target(clinic: Clinic, scores: Scores, position: int) -> TargetResult:
    priority, target = clinic.targets[position]
    met = target.is_met(scores.within[:, position])
    return TargetResult(
        priority=clinic.classes.names[priority],
        target=str(target),
        required=target.share,
        within=estimate(scores.within[:, position]),
        undecided=round(float(scores.undecided[:, position].mean()), 1),
        chance_met=float(met.mean()) if len(met) > 1 else None,
        met=bool(met[0]) if len(met) == 1 else None,
    )


def _gain(before: Floats, after: Floats) -> Gain:
    share = float(1 - after.sum() / before.sum()) if before.any() else 0.0
    if len(before) == 1:
        return Gain(share)
    saved = before - after
    least = min(1, before.mean()) or 1  # a future with no waiting would divide by zero
    low, high = np.quantile(saved / np.maximum(before, least), (0.1, 0.9))
    standard_error = saved.std(ddof=1) / np.sqrt(len(saved))
    return Gain(
        share,
        float(low),
        float(high),
        chance_better=float((saved > 1e-9).mean()),
        chance_worse=float((saved < -1e-9).mean()),
        within_noise=bool(low <= 0 or saved.mean() <= 2 * standard_error),
    )


def _savings(clinic: Clinic, horizon: Horizon, regular: Scores, best: Scores) -> Savings:
    cost, salary = clinic.settings.cost_per_attendance, clinic.settings.monthly_salary
    attendances, days = best.seen_in_horizon - regular.seen_in_horizon, regular.extra_days - best.extra_days
    return Savings(
        estimate(attendances),
        estimate(days),
        None if cost is None else estimate(costs.utilization_saving(attendances, cost)),
        None if salary is None else estimate(costs.saving_per_doctor(days, salary, horizon.days_a_year)),
        clinic.settings.currency,
    )
