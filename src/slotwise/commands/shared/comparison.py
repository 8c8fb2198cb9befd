"""Simulating each strategy's plan on the same referrals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slotwise.calibration.capacity.limits import Capacity
from slotwise.calibration.clinic import Clinic, judged_by
from slotwise.commands.results.comparison import ClassWaits, Comparison, Gain, Savings, StrategyResult, StrategyTotals
from slotwise.commands.shared.verdicts import access_results, list_results
from slotwise.common.arrays import Floats, Ints
from slotwise.core import costs
from slotwise.core.problem import Roster
from slotwise.model.estimates import estimate, estimates
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sizing import long_run_slots, steady_total
from slotwise.simulation.scoring import MeanScores, Scores, means
from slotwise.simulation.simulate import follow_up_result, results_of, reused_score
from slotwise.workdays.horizon import Horizon

SPLIT_PATHS = 128  # enough to split a gain into shares


def compare(
    clinic: Clinic,
    capacity: Capacity,
    paths: SamplePaths,
    plans: dict[str, Ints],
    best: str,
    expected: Floats | None = None,
    baseline: str = "regular",
    scored: Sequence[tuple[Ints, Scores]] = (),
) -> Comparison:
    """Score each plan on the same sample paths, and compare the `best` with the `baseline`.

    `expected` is the forecast for each calendar day, if there is one. Some plans may be `scored` already.
    """
    horizon, roster, sampled = paths.horizon, capacity.roster, len(paths) > 1
    slots = {name: capacity.limits.slots(plan) for name, plan in plans.items()}
    known = {name: found for name in plans for plan, found in scored if np.array_equal(plan, plans[name])}
    scores = {
        name: known[name] if name in known else reused_score(paths, slots[name], clinic.weights, judged_by(clinic))
        for name in plans
    }
    strategies = {name: _strategy(clinic, paths, name, slots[name], roster, scores[name]) for name in plans}
    came = expected if sampled and expected is not None else paths.arrivals[0, :, : horizon.calendar_days].sum(axis=0)
    demand = horizon.by_day(horizon.start + np.arange(len(came)), came)
    gain = _gain(scores[baseline], scores[best])
    if gain.days_saved > 0:
        even = paths.select(slice(SPLIT_PATHS)).levelled(expected)
        before, after = (means(even, slots[name], clinic.weights) for name in (baseline, best))
        regardless = _days_saved(before, after)
        saved = _days_saved(scores[baseline], scores[best], slice(SPLIT_PATHS))
        share = np.clip(regardless / saved, 0, 1) if saved > 0 else 0
        gain = replace(gain, days_from_bringing_forward=float(share * gain.days_saved))
    return Comparison(
        strategies=tuple(strategies.values()),
        baseline=strategies[baseline],
        best=strategies[best],
        sampled=sampled,
        daily_demand=demand[:-1],
        demand=round(float(demand.sum()), 1),
        backlog=round(paths.backlog.sum()),
        steady_slots=steady_total(paths, came),
        long_run_slots=_long_run_slots(paths, came),
        gain=gain,
        savings=_savings(clinic, horizon, scores[baseline], scores[best]),
        follow_ups=paths.follow_ups,
    )


def _long_run_slots(paths: SamplePaths, referrals: Floats) -> int | None:
    if not (paths.follow_ups and paths.follow_ups.are_shared):
        return None
    return round(long_run_slots(referrals, paths.backlog.sum(), paths.parameters, paths.follow_ups)[0])


def _strategy(
    clinic: Clinic, paths: SamplePaths, name: str, slots: DailySlots, roster: Roster, scores: Scores
) -> StrategyResult:
    plan = slots.total[: roster.days].astype(np.int64)
    change = plan - roster.regular
    totals = StrategyTotals(
        weighted_access_days=estimate(scores.weighted_access_days),
        utilization=estimate(scores.utilization),
        extra_days=estimate(scores.extra_days),
        seen_in_horizon=estimate(scores.seen_in_horizon.sum(axis=1)),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
        mean_wait_days=estimate(scores.mean_wait_days),
        slots=int(plan.sum()),
        slots_added=int(change[change > 0].sum()),
        slots_removed=int(-change[change < 0].sum()),
        attended_mean_days=estimate(scores.attended_wait_days),
        left_unseen=estimate(scores.left_unseen.sum(axis=1)),
        left_unseen_in_horizon=estimate(scores.left_unseen_in_horizon.sum(axis=1)),
        not_reached=estimate(scores.not_reached.sum(axis=1)),
    )
    return StrategyResult(
        name=name,
        plan=plan,
        totals=totals,
        waits=tuple(_class_waits(priority, scores, m) for m, priority in enumerate(clinic.classes.names)),
        targets=access_results(clinic, paths, slots, scores),
        list_targets=list_results(clinic, paths.horizon, scores),
        waiting=estimates(scores.waiting),
        whole_list=estimates(scores.waiting.sum(axis=1)),
        slots=slots,
        results=results_of(
            clinic.classes, judged_by(clinic), totals.slots, scores, follow_up_result(paths, slots, scores)
        ),
    )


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
        attended_mean_days=estimate(scores.attended_mean_days[:, m]),
        attended_p90_days=estimate(scores.attended_p90_days[:, m]),
        left_unseen=estimate(scores.left_unseen[:, m]),
        not_reached=estimate(scores.not_reached[:, m]),
    )


def _days_saved(before: MeanScores, after: MeanScores, chosen: slice = slice(None)) -> float:
    old, new = (estimate(each.attended_wait_days[chosen]).mean for each in (before, after))
    return float(np.nan_to_num(old - new))


def _gain(baseline: Scores, best: Scores) -> Gain:
    before, after = baseline.weighted_access_days, best.weighted_access_days
    gain = Gain(float(1 - after.sum() / before.sum()) if before.any() else 0.0, _days_saved(baseline, best))
    if len(before) == 1:
        return gain
    saved = np.round(before - after, 6)
    least = min(1, before.mean()) or 1  # a path with no waiting would divide by zero
    low, high = np.quantile(saved / np.maximum(before, least), (0.1, 0.9))
    standard_error = saved.std(ddof=1) / np.sqrt(len(saved))
    return replace(
        gain,
        low=float(low),
        high=float(high),
        chance_better=float((saved > 0).mean()),
        chance_worse=float((saved < 0).mean()),
        within_noise=bool(low <= 0 <= high or abs(saved.mean()) <= 2 * standard_error),
    )


def _savings(clinic: Clinic, horizon: Horizon, baseline: Scores, best: Scores) -> Savings:
    cost, salary = clinic.settings.cost_per_attendance, clinic.settings.monthly_salary
    attendances = (best.seen_in_horizon - baseline.seen_in_horizon).sum(axis=1)
    days = baseline.extra_days - best.extra_days
    return Savings(
        estimate(attendances),
        estimate(days),
        None if cost is None else estimate(costs.utilization_saving(attendances, cost)),
        None if salary is None else estimate(costs.saving_per_doctor(days, salary, horizon.days_a_year)),
        clinic.settings.currency,
    )
