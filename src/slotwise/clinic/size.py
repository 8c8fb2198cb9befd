"""`size`: the fewest slots with which the targets are met, in this horizon and afterwards."""

import math
from collections.abc import Callable

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.comparison import compare
from slotwise.clinic.demand import Forecaster
from slotwise.clinic.fitted import with_export
from slotwise.clinic.horizons import coming_horizon
from slotwise.clinic.patients import list_at_start
from slotwise.clinic.result import BestReachable, CurvePoint, MissedTarget, RunResult, Sizing
from slotwise.clinic.rosters import roster_notes
from slotwise.clinic.trials import AIMED, FLAT, LEAST_WAIT, Trials, YearAfter
from slotwise.clinic.verdicts import WHOLE_LIST
from slotwise.common.arrays import Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.targets import ListTarget, Target
from slotwise.planning.sizing import assured, chance_met, fewest
from slotwise.simulation.attainment import attainment
from slotwise.simulation.estimates import estimate
from slotwise.simulation.futures import Habits
from slotwise.simulation.scoring import score

LOOK_BELOW = 10
CURVE_POINTS = 5
NEARLY = 0.005  # the last half point of an unreachable target can cost any number of slots
Test = Callable[[int, str], bool]  # of a total and a kind of plan


def steady_slots(expected: Floats, waiting: float, habits: Habits) -> int:
    """With which a list of this size neither grows nor shrinks."""
    removed = waiting * (1 - habits.staying) * len(expected)
    return max(0, math.ceil(round((expected.sum() - removed) / habits.cleared_per_slot, 6)))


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
    clinic = trials.clinic

    def shortfall(total: int, kind: str) -> Floats:
        return np.minimum(assured(trials.margins(total, kind), clinic.settings.confidence), 0)

    best = max((shortfall(most, kind) for kind in (FLAT, AIMED, LEAST_WAIT)), key=np.sum)
    enough = np.where(best < 0, best - NEARLY, -1e-9)
    flat, flexed = _search(lambda total, kind: bool((shortfall(total, kind) >= enough).all()), guess, most)
    targets: list[tuple[int | None, Target | ListTarget]] = [*clinic.targets.access, *clinic.targets.lists]
    missed = []
    for (m, target), short in zip(targets, best.tolist(), strict=True):
        priority = WHOLE_LIST if m is None else clinic.classes.names[m]
        # Each target alone may be within reach, though not all in the same futures.
        if short < 0 or not best.any():
            missed.append(MissedTarget(priority, str(target), None if target.share is None else target.share + short))
    return BestReachable(tuple(missed), flat, flexed)


def _for_new_referrals(trials: Trials, guess: int, most: int) -> int | None:
    """The flat roster that meets the targets once those already waiting, who may be past them, are not judged."""
    demand, targets = trials.demand, trials.clinic.targets

    def meets(total: int) -> bool:
        margins = attainment(demand.scoring, trials.slots(total, FLAT), targets, judged_from=demand.horizon.start)
        return chance_met(margins) >= trials.clinic.settings.confidence - 1e-9

    return fewest(meets, guess, most) if demand.backlog.any() and meets(most) else None


def _sustained(trials: Trials, total: int, kind: str) -> int | None:
    """The slots a year that keep the targets met afterwards, and the list that is left from growing."""
    after, demand = YearAfter(trials, total, kind), trials.demand
    left = score(demand.scoring, trials.slots(total, kind), trials.clinic.weights).still_waiting.sum(axis=1).mean()
    steady = steady_slots(demand.forecast.expected[demand.horizon.calendar_days :], left, trials.clinic.habits)
    most = math.ceil(trials.ample * max(1, 366 / demand.horizon.calendar_days))
    if after.meets(steady):
        return steady
    return fewest(lambda slots: slots > steady and after.meets(slots), steady, most) if after.meets(most) else None


def _point(trials: Trials, total: int, strategy: str) -> CurvePoint:
    kind = FLAT if strategy == "regular" else trials.best_kind(total)
    scores = score(trials.demand.scoring, trials.slots(total, kind), trials.clinic.weights)
    return CurvePoint(
        capacity=total,
        strategy=strategy,
        chance_met=trials.chance(total, kind),
        weighted_access_days=estimate(scores.weighted_access_days),
        mean_wait_days=estimate(scores.mean_wait_days),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
    )


def _curve(trials: Trials, answers: list[int]) -> tuple[CurvePoint, ...]:
    around = np.linspace(0.9 * min(answers), 1.1 * max(answers), CURVE_POINTS).round().astype(int).clip(1)
    totals = sorted({*around.tolist(), *answers})
    return tuple(_point(trials, total, strategy) for total in totals for strategy in ("regular", "plan"))


def size_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    if not clinic.targets:
        raise SlotwiseError(
            f"size needs at least one {setting('target')} or {setting('list_target')}, such as "
            f"{setting('target', 'routine=92%@18w')}."
        )
    clinic, fit = with_export(clinic, coming_horizon(clinic).start)
    settings, horizon = clinic.settings, coming_horizon(clinic)
    progress("Forecasting", 0, 1)
    backlog, backlog_notes = list_at_start(clinic, horizon)
    demand = Forecaster(clinic, horizon.end)(horizon, backlog)
    trials, steady = Trials(demand, progress), steady_slots(demand.expected, demand.backlog.sum(), clinic.habits)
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
    roster, kind = trials.roster(shown), trials.best_kind(shown)
    plans = {"regular": roster.regular, "plan": trials.plan(shown, kind)}
    sizing = Sizing(
        recommended=recommended,
        confidence=settings.confidence,
        reachable=flexed is not None,
        flat=flat,
        flexed=flexed,
        best_reachable=next_best,
        for_new_referrals=for_new,
        steady=steady,
        sustained=_sustained(trials, shown, kind) if trials.meets(shown, kind) else None,
        curve=_curve(trials, [total for total in (shown, flat, flexed) if total]),
    )
    return RunResult(
        clinic,
        horizon,
        roster,
        compare(clinic, roster, demand.scoring, plans, "plan", demand.expected),
        notes=(*clinic.notes, *backlog_notes, *demand.notes, *roster_notes(clinic, horizon, roster)),
        forecast=demand.summary,
        sizing=sizing,
        fit=fit,
    )
