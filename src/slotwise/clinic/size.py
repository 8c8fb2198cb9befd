"""`size`: the fewest slots with which the targets are met, flat and with flexing."""

from collections.abc import Callable
from functools import cache

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.demand import DemandForecast, forecast_demand
from slotwise.clinic.horizons import coming_horizon
from slotwise.clinic.result import BestReachable, CurvePoint, MissedTarget, RunResult, Sizing
from slotwise.clinic.rosters import build_roster, roster_notes
from slotwise.common.arrays import Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import setting
from slotwise.core.problem import Roster
from slotwise.planning.sampled import sampled_plan
from slotwise.planning.sizing import assured, attainment, chance_met, fewest
from slotwise.simulation.estimates import estimate
from slotwise.simulation.scoring import score

LOOK_BELOW = 10
CURVE_POINTS = 6
Test = Callable[[int, str], bool]  # of a total and a strategy
USUAL_PLANS = 20  # only to scale the progress bar


class Trials:
    """Rosters, plans and their attainment by total, each worked out once and always on the same futures."""

    def __init__(self, demand: DemandForecast, progress: Progress) -> None:
        self.demand, self.clinic, self.progress, self.planned = demand, demand.clinic, progress, 0
        self.roster, self.plan, self.within = cache(self._roster), cache(self._plan), cache(self._within)

    def _roster(self, total: int) -> Roster:
        return build_roster(self.clinic, self.demand.horizon, total)

    def _plan(self, total: int, strategy: str) -> Ints:
        if strategy == "regular":
            return self.roster(total).regular
        self.planned += 1
        self.progress("Sizing", self.planned, max(USUAL_PLANS, self.planned + 1))
        return sampled_plan(self.demand.planning, self.roster(total), self.clinic.weights)

    def _within(self, total: int, strategy: str) -> Floats:
        return attainment(self.demand.scoring, self.plan(total, strategy), self.clinic.targets)

    def chance(self, total: int, strategy: str) -> float:
        return chance_met(self.within(total, strategy), self.clinic.targets)

    def meets(self, total: int, strategy: str) -> bool:
        return self.chance(total, strategy) >= self.clinic.settings.confidence - 1e-9

    def next_best(self, most: int) -> tuple[Test, tuple[MissedTarget, ...]]:
        """A test for doing as well as `most` slots can, and the targets that this still misses."""
        targets = [target for _, target in self.clinic.targets]
        wanted = np.array([target.share for target in targets])

        def reached(total: int, strategy: str) -> Floats:
            return np.minimum(wanted, assured(self.within(total, strategy), self.clinic.settings.confidence))

        best = max(reached(most, "regular"), reached(most, "plan"), key=np.sum)
        # Each target alone may be within reach, though not all in the same futures.
        short = np.flatnonzero(best < wanted) if (best < wanted).any() else range(len(targets))
        missed = tuple(MissedTarget(targets[i].priority, str(targets[i]), float(best[i])) for i in short)
        return lambda total, strategy: bool((reached(total, strategy) >= best - 1e-9).all()), missed

    def ample(self) -> int:
        """So many slots that any clinic day could see everyone."""
        shape = build_roster(self.clinic, self.demand.horizon, None).regular
        people = int(self.demand.scoring.counts.sum(axis=(1, 2)).max()) + 1
        return int(
            people
            * shape.sum()
            / shape[shape > 0].min(initial=shape.max() or 1)
            / self.demand.scoring.attrition.cleared_per_slot
        )

    def point(self, total: int, strategy: str) -> CurvePoint:
        plan, runout = self.plan(total, strategy), self.roster(total).runout
        scores = score(self.demand.scoring, plan, runout, self.clinic.weights, percentiles=False)
        return CurvePoint(
            capacity=total,
            strategy=strategy,
            chance_met=self.chance(total, strategy),
            weighted_access_days=estimate(scores.weighted_access_days),
            mean_wait_days=estimate(scores.mean_wait_days),
            still_waiting=estimate(scores.still_waiting.sum(axis=1)),
        )


def _search(passes: Test, guess: int, most: int) -> tuple[int | None, int | None]:
    """The fewest slots flat, and with flexing. A clinic that may flex may also stay flat."""
    flat = fewest(lambda total: passes(total, "regular"), guess, most, LOOK_BELOW) if passes(most, "regular") else None
    if flat is None and not passes(most, "plan"):
        return None, None
    return flat, fewest(lambda total: total == flat or passes(total, "plan"), flat or most, flat or most)


def size_clinic(clinic: Clinic, progress: Progress = quietly) -> RunResult:
    settings, targets = clinic.settings, clinic.targets
    if not targets:
        raise SlotwiseError(
            f"size needs at least one {setting('target')}, such as {setting('target', 'routine=92%@18w')}."
        )
    horizon = coming_horizon(clinic)
    progress("Forecasting", 0, 1)
    demand = forecast_demand(clinic, horizon)
    futures, trials = demand.scoring, Trials(demand, progress)
    if all(
        target.last_days(futures.referred[:1], horizon.working)[0] - horizon.first >= horizon.days
        for _, target in targets
    ):
        raise SlotwiseError(
            f"Every target's wait is longer than the horizon, so nobody could miss one. Set a later {setting('end')}."
        )
    steady = demand.slots_needed
    most = max(1, trials.ample() if settings.max_capacity is None else settings.max_capacity)

    passes: Test = trials.meets
    flat, flexed = _search(passes, steady, most)
    reachable, best_reachable = flexed is not None, None
    shown_flat, shown = flat, flexed
    if not reachable:
        passes, missed = trials.next_best(most)
        shown_flat, shown = _search(passes, steady, most)
        best_reachable = BestReachable(missed, shown_flat, shown)
    if shown is None or (shown == 1 and not reachable):
        shown = min(max(steady, 1), most)  # no number of slots helps, so show one that keeps the list steady
    roster = trials.roster(shown)
    plan = trials.plan(shown, "plan" if passes(shown, "plan") else "regular")
    around = np.linspace(0.9 * shown, 1.1 * max(shown_flat or shown, steady), CURVE_POINTS).round().astype(int).clip(1)
    totals = sorted({*around.tolist(), shown, shown_flat or shown})
    curve = tuple(trials.point(total, strategy) for total in totals for strategy in ("regular", "plan"))
    return RunResult(
        clinic,
        horizon,
        roster,
        demand.compare(roster, {"regular": roster.regular, "plan": plan}),
        notes=(*clinic.notes, *demand.notes, *roster_notes(clinic, horizon, roster)),
        forecast=demand.summary,
        sizing=Sizing(settings.confidence, reachable, flat, flexed, best_reachable, steady, curve),
    )
