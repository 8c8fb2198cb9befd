"""A first plan, and the revision of one in force, as every command makes them."""

from dataclasses import replace
from functools import partial

import numpy as np

from slotwise.commands.shared.extra_sessions import ExtraSessionSearch
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plan_choice import ChosenPlan, choose_plan
from slotwise.common.arrays import Ints
from slotwise.common.progress import Progress, quietly
from slotwise.common.reuse import Step
from slotwise.common.threads import side_by_side
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.least_wait import least_wait_plan, reviewed_plan
from slotwise.optimisation.limits import AnyLimits
from slotwise.optimisation.sessions import SessionLimits
from slotwise.optimisation.target_plan import target_plan


def _chosen_plan(
    model: ClinicModel, limits: AnyLimits, objective: PlanObjective, progress: Progress, sized: Ints | None = None
) -> ChosenPlan:
    def aimed() -> Ints:
        return target_plan(model.planning, limits, objective.targets, objective.confidence) if sized is None else sized

    # The fresh paths are drawn while the plan is made.
    least_wait, _ = side_by_side(
        lambda: reused_plan(model.planning, limits, objective.weights, progress), lambda: model.scoring
    )
    return choose_plan(model, limits, objective, least_wait, aimed)


def sized_plan(search: ExtraSessionSearch, sized: Ints) -> ChosenPlan:
    """The plan advised with as many extra slots as `sized` buys, if that costs no more and does as well."""
    limits = replace(search.limits, extra_slots=search.limits.bought(sized))
    chosen = _chosen_plan(search.model, limits, search.objective, quietly, sized if limits.extra_slots.any() else None)
    is_as_cheap = search.price(chosen.plan) <= search.price(sized)
    is_as_steady = search.total(chosen.plan) >= min(search.steady, search.total(sized))
    is_as_sure = search.meets(chosen.plan) or not search.meets(sized)
    return chosen if is_as_cheap and is_as_steady and is_as_sure else ChosenPlan(sized, None)


def first_plan(
    model: ClinicModel, limits: AnyLimits, objective: PlanObjective, progress: Progress = quietly
) -> ChosenPlan:
    """The plan to advise when none is in force.

    With targets and extras to buy, the answer of `size` is among the plans tried; for its own slots, it stands.
    """
    if not (
        objective.targets and isinstance(limits, SessionLimits) and limits.extra_slots.any() and limits.is_extra.any()
    ):
        return _chosen_plan(model, limits, objective, progress)
    search = ExtraSessionSearch(model, limits.without_extra(), objective, progress)
    sized = search.sized().plan
    if np.array_equal(limits.bought(sized), limits.extra_slots):
        return sized_plan(search, sized)
    return _chosen_plan(model, limits, objective, progress, sized if limits.allow(sized) else None)


def revised_plan(model: ClinicModel, limits: AnyLimits, objective: PlanObjective) -> ChosenPlan:
    """The plan to advise in place of the one in force, which stays unless a change is a clear gain."""
    least_wait = reviewed_plan(model.planning, model.scoring, limits, objective.weights)
    return choose_plan(model, limits, objective, least_wait, None)


PLANS = Step[Ints](most_kept=8)


def reused_plan(paths: SamplePaths, limits: AnyLimits, weights: tuple[float, ...], progress: Progress) -> Ints:
    """The plan with the least wait, from the active cache if it has it."""
    return paths.reused(PLANS, partial(least_wait_plan, paths, limits, weights, progress), limits, weights)
