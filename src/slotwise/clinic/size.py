"""`size`: the fewest slots with which the targets are met, in this horizon and afterwards."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotwise.clinic.capacity import Capacity, capacity_notes, capacity_of, of_sessions
from slotwise.clinic.changes import one_off_slots
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import DemandForecast, Forecaster
from slotwise.clinic.fitted import with_export
from slotwise.clinic.horizons import coming_horizon
from slotwise.clinic.patients import list_at_start
from slotwise.clinic.result import BestReachable, CurvePoint, RunResult, Sizing
from slotwise.clinic.rosters import single_slots
from slotwise.clinic.rota import session_dates, steadiness
from slotwise.clinic.size_sessions import size_in_sessions
from slotwise.clinic.sizes import curve_point, missed_targets, shortfall, steady_slots, sustained_slots
from slotwise.clinic.trials import AIMED, FLAT, LEAST_WAIT, Trials
from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.planning.sampled import sampled_plan
from slotwise.planning.sessions import SessionLimits
from slotwise.planning.sizing import chance_met, fewest
from slotwise.simulation.attainment import attainment

LOOK_BELOW = 10
CURVE_POINTS = 5
NEARLY = 0.005  # the last half point of an unreachable target can cost any number of slots
Test = Callable[[int, str], bool]  # of a total and a kind of plan


def _search(passes: Test, guess: int, most: int) -> tuple[int | None, int | None]:
    """The fewest slots flat, and with flexing. A clinic that may flex may also stay flat."""
    flat = fewest(lambda total: passes(total, FLAT), guess, most, LOOK_BELOW) if passes(most, FLAT) else None
    if flat is None and not (passes(most, AIMED) or passes(most, LEAST_WAIT)):
        return None, None
    aimed = fewest(lambda total: total == (flat or most) or passes(total, AIMED), flat or most, flat or most)
    if aimed == 1 or not passes(aimed - 1, LEAST_WAIT):
        return flat, aimed
    return flat, fewest(lambda total: passes(total, LEAST_WAIT), aimed - 1, aimed - 1)


def _best_reachable(trials: Trials, guess: int, most: int) -> BestReachable:
    """The fewest slots that do nearly as well as `most` can, and the targets that this still misses."""

    def short(total: int, kind: str) -> Floats:
        return shortfall(trials.clinic, trials.margins(total, kind))

    best = max((short(most, kind) for kind in (FLAT, AIMED, LEAST_WAIT)), key=np.sum)
    enough = np.where(best < 0, best - NEARLY, -1e-9)
    flat, flexed = _search(lambda total, kind: bool((short(total, kind) >= enough).all()), guess, most)
    return BestReachable(missed_targets(trials.clinic, best), flat, flexed)


def _for_new_referrals(trials: Trials, guess: int, most: int) -> int | None:
    """The flat roster that meets the targets once those already waiting, who may be past them, are not judged."""
    demand, targets = trials.demand, trials.clinic.targets

    def meets(total: int) -> bool:
        margins = attainment(demand.scoring, trials.slots(total, FLAT), targets, judged_from=demand.horizon.start)
        return chance_met(margins) >= trials.clinic.settings.confidence - 1e-9

    return fewest(meets, guess, most) if demand.backlog.any() and meets(most) else None


def _curve(trials: Trials, answers: list[int]) -> tuple[CurvePoint, ...]:
    around = np.linspace(0.9 * min(answers), 1.1 * max(answers), CURVE_POINTS).round().astype(int).clip(1)
    return tuple(
        curve_point(trials.demand, total, strategy, trials.slots(total, kind), trials.chance(total, kind))
        for total in sorted({*around.tolist(), *answers})
        for strategy, kind in (("regular", FLAT), ("plan", trials.best_kind(total)))
    )


def _size_in_slots(demand: DemandForecast, progress: Progress) -> tuple[Sizing, Capacity, Ints]:
    """Totals are before any one-off changes."""
    clinic, settings, trials = demand.clinic, demand.clinic.settings, Trials(demand, progress)
    one_off = int(one_off_slots(clinic, demand.horizon).total[: demand.horizon.days].sum())
    steady = max(0, steady_slots(demand.expected, demand.backlog.sum(), clinic.habits) - one_off)
    most = max(1, trials.ample if settings.max_capacity is None else settings.max_capacity)

    flat, flexed = _search(trials.meets, steady, most)
    next_best = _best_reachable(trials, steady, most) if flexed is None else None
    for_new = _for_new_referrals(trials, steady, most) if next_best else None
    capped = next_best.flexed if next_best and settings.max_capacity is not None else None
    recommended = max(flexed or for_new or capped or 1, steady)
    # Spreading more slots afresh can move one off a day that needed it.
    while flexed and recommended < most and not trials.meets(recommended, trials.best_kind(recommended)):
        recommended += 1
    shown = min(recommended, most)
    kind, shape = trials.best_kind(shown), single_slots(clinic, demand.horizon, trials.ample).runout
    sizing = Sizing(
        recommended=recommended,
        confidence=settings.confidence,
        reachable=flexed is not None,
        flat=flat,
        flexed=flexed,
        best_reachable=next_best,
        for_new_referrals=for_new,
        steady=steady,
        sustained=sustained_slots(demand, trials.slots(shown, kind), shape) if trials.meets(shown, kind) else None,
        curve=_curve(trials, [total for total in (shown, flat, flexed) if total]),
    )
    return sizing, trials.capacity(shown), trials.plan(shown, kind)


def size_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    if not clinic.targets:
        raise SlotwiseError(
            f"size needs at least one {setting('target')} or {setting('list_target')}, such as "
            f"{setting('target', 'routine=92%@18w')}."
        )
    clinic, fit = with_export(clinic, coming_horizon(clinic).start)
    horizon = coming_horizon(clinic)
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = list_at_start(clinic, horizon)
    demand = Forecaster(clinic, horizon.end)(horizon, backlog)
    if clinic.timetable is None:
        sizing, capacity, plan = _size_in_slots(demand, progress)
        plans = {"regular": capacity.limits.usual, "plan": plan}
    else:
        offered = capacity_of(clinic, horizon, None).limits
        assert isinstance(offered, SessionLimits)
        sizing, plan = size_in_sessions(demand, offered, progress)
        capacity = of_sessions(replace(offered, extra_slots=offered.bought(plan)))
        plans = {"regular": offered.usual, "plan": plan}
    return RunResult(
        clinic,
        horizon,
        capacity.roster,
        compare(clinic, capacity, demand.scoring, plans, "plan", demand.expected),
        notes=(*clinic.notes, *backlog_notes, *demand.notes, *capacity_notes(clinic, horizon, capacity)),
        forecast=demand.summary,
        sizing=sizing,
        fit=fit,
        sessions=session_dates(clinic, horizon, capacity.limits, plans),
        steadiness=steadiness(
            clinic,
            demand.scoring,
            capacity.limits,
            plan,
            lambda daily: sampled_plan(demand.planning, daily, clinic.weights),
        ),
    )
