"""What each thing that a manager could do would do, alone, on the same futures."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.prospects import Prospects
from slotwise.commands.plan.follow_up_levers import Change, both_lists, changes, scaled
from slotwise.commands.plan.result import MORE_SLOTS, Action, Lever
from slotwise.commands.shared.follow_ups import follow_up_result
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.outcomes import outcome_of
from slotwise.commands.shared.plans import first_plan
from slotwise.commands.shared.result import Comparison, Results, StrategyResult
from slotwise.commands.shared.reused import reused_monthly
from slotwise.commands.shared.verdicts import judged_by
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.limits import AnyLimits, Limits
from slotwise.simulation.running import DailySlots


def _moves_alone(limits: AnyLimits) -> AnyLimits:
    if isinstance(limits, Limits):
        return replace(limits, budgets=tuple(int(limits.usual[days].sum()) for days in limits.periods), capped=False)
    return replace(limits, extra_slots=0 * limits.extra_slots)


def _extra_alone(limits: AnyLimits, extra: int) -> AnyLimits:
    if isinstance(limits, Limits):
        return replace(limits, lower=limits.usual) if extra > 0 else replace(limits, upper=limits.usual)
    lower, upper = (np.where(limits.is_extra, bound, limits.usual) for bound in (limits.lower, limits.upper))
    return replace(limits, lower=lower, upper=upper)


@dataclass(frozen=True)
class _Trials:
    clinic: Clinic
    prospects: Prospects
    limits: AnyLimits
    comparison: Comparison
    days_fixed: int | None  # when replanning: those within the notice

    @property
    def futures(self) -> SamplePaths:
        return self.prospects.scoring

    @property
    def usual(self) -> StrategyResult:
        """Regular, or the plan in force."""
        return self.comparison.baseline

    def _lever(self, change: Change, outcome: Results) -> Lever:
        lists = both_lists(change.futures, change.slots, outcome.follow_ups) if outcome.follow_ups else None
        return Lever(change.action, outcome, outcome.slots - self.usual.totals.slots, change.follow_up_slots, lists)

    def _outcome(self, paths: SamplePaths, slots: DailySlots) -> Results:
        """Of first visits alone."""
        scores = reused_monthly(paths, slots, self.clinic.weights, judged_by(self.clinic))
        return outcome_of(self.clinic, int(slots.total[: paths.horizon.days].sum()), scores, None)

    def played(self, change: Change) -> Lever:
        paths, slots = change.futures, change.slots
        leaves_first_visits = slots is self.usual.slots and paths.follow_ups and not paths.follow_ups.are_shared
        outcome = self.usual.outcome if leaves_first_visits else self._outcome(paths, slots)
        return self._lever(change, replace(outcome, follow_ups=follow_up_result(paths, slots)))

    def as_compared(self, action: Action, strategy: StrategyResult) -> Lever:
        return self._lever(Change(action, self.futures, strategy.slots), strategy.outcome)

    def in_turn(self, no_change: Lever) -> Lever:
        """As many are seen, so follow-ups are as they were."""
        paths = self.futures
        sampled = paths.sampled and replace(paths.sampled, out_of_turn=np.zeros(len(paths)))
        in_turn = replace(paths, parameters=replace(paths.parameters, out_of_turn=0), sampled=sampled)
        outcome = replace(self._outcome(in_turn, self.usual.slots), follow_ups=self.usual.follow_ups)
        return replace(no_change, action=Action.IN_TURN, outcome=outcome)

    def _advised(self, action: Action, limits: AnyLimits) -> Change:
        return Change(
            action, self.futures, limits.slots(first_plan(self.prospects, limits, PlanObjective.of(self.clinic)).plan)
        )

    def of_the_plan(self) -> list[Lever]:
        """Moving slots and buying them are two, except when replanning."""
        if not (extra := self.clinic.slots.extra) or self.days_fixed is not None:
            return [self.as_compared(Action.MOVE, self.comparison.best)]
        moved = self._advised(Action.MOVE, _moves_alone(self.limits))
        bought = self._advised(Action.EXTRA, _extra_alone(self.limits, extra))
        is_used = (bought.slots.total - self.usual.slots.total).sum() != 0
        return [self.played(moved), *([self.played(bought)] if is_used else [])]

    def more_slots(self) -> list[Lever]:
        """A few, and before those as many as keep the list steady, where that takes more."""
        fixed, usual = self.days_fixed or 0, self.usual.slots
        short, open_to_change = self.comparison.steady_slots - self.usual.totals.slots, self.usual.plan[fixed:].sum()
        factors = {Action.ADD: 1 + MORE_SLOTS}
        if self.clinic.parameters.headroom == 1 and 0 < open_to_change * MORE_SLOTS < short:
            factors = {Action.KEEP_UP: 1 + short / open_to_change} | factors
        return [
            self.played(Change(action, self.futures, scaled(usual, factor, fixed)))
            for action, factor in factors.items()
        ]


def levers(
    clinic: Clinic, prospects: Prospects, limits: AnyLimits, comparison: Comparison, days_fixed: int | None
) -> tuple[Lever, ...]:
    """No change comes first."""
    trials, usual = _Trials(clinic, prospects, limits, comparison, days_fixed), comparison.baseline
    found = [trials.as_compared(Action.NO_CHANGE, usual)]
    if clinic.parameters.out_of_turn and clinic.demand.shows_urgency and not clinic.demand.referrals.lists_are_mixed:
        found.append(trials.in_turn(found[0]))
    found += [*trials.of_the_plan(), *trials.more_slots()]
    if usual.follow_ups:
        found += map(trials.played, changes(prospects.scoring, usual.slots, usual.follow_ups))
    return tuple(found)
