"""Whether a scenario reaches a clinic's targets, and when."""

from dataclasses import dataclass

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.commands.advice.concerns import least_likely_first
from slotwise.commands.advice.measures import JudgedTarget
from slotwise.commands.results.comparison import Comparison, StrategyResult
from slotwise.model.results import Results
from slotwise.optimisation.sizing import is_enough
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Reach:
    """How a scenario does on the target that it is least likely to meet."""

    goal: JudgedTarget
    chance: float
    month: np.datetime64 | None  # from the end of which it is met with the confidence asked for, even if that is late
    for_a_time: tuple[np.datetime64, np.datetime64] | None  # the first and last of the first run of such months
    missed: int  # of all the targets
    targets: int

    @property
    def is_met(self) -> bool:
        """Whether each target is met with the confidence asked for."""
        return not self.missed


def reach_of(clinic: Clinic, horizon: Horizon, results: Results) -> Reach | None:
    """Judge a scenario's results by the clinic's targets; None if no target has anybody to judge."""
    if not (goals := least_likely_first(clinic, results)):
        return None
    confidence, months = clinic.settings.confidence, horizon.month_ends.astype("M8[M]")
    chances = [goal.attainment_in(results).chance_met for goal in goals]
    is_met = results.targets_by_month[goals[0].position].chance_met >= confidence
    stays_met = np.logical_and.accumulate(is_met[::-1])[::-1]
    month = months[stays_met][0] if stays_met.any() else None
    first_run = months[is_met & (np.cumsum(np.diff(is_met, prepend=False)) == 1)]
    for_a_time = (first_run[0], first_run[-1]) if len(first_run) else None
    return Reach(goals[0], chances[0], month, for_a_time, sum(chance < confidence for chance in chances), len(goals))


def needs_its_moves(clinic: Clinic, comparison: Comparison) -> bool:
    """Whether the clinic's own targets are met once slots are moved between days, but not on the regular rota."""
    regular, moved = (
        all(is_enough(one.chance_met, clinic.settings.confidence) for one in strategy.results.attainment)
        for strategy in (comparison.baseline, comparison.best)
    )
    return bool(clinic.targets) and moved and not regular


def rota_shown(clinic: Clinic, comparison: Comparison) -> StrategyResult:
    """The rota whose figures `size` shows: the one that `plan` would show, given the same slots.

    That is the regular one, unless only moving slots meets the targets. No regular rota has bought sessions.
    """
    is_regular = not clinic.slots.timetable and not needs_its_moves(clinic, comparison)
    return comparison.baseline if is_regular else comparison.best
