"""Simulating each lever alone, on the same sample paths."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slotwise.commands.plan.levers import LEVERS, Situation
from slotwise.commands.results.levers import AS_PLANNED, NO_CHANGE, Effort, Lever, LongRunLists, TriedLever
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import estimate
from slotwise.model.results import FollowUpResult, Results
from slotwise.model.scenario import Scenario
from slotwise.model.timeline import Timeline
from slotwise.simulation.follow_ups import count_follow_ups
from slotwise.simulation.simulate import simulate
from slotwise.workdays.calendar import ONE_DAY, add_months

THIRD_YEAR_PATHS = 128


def _long_run(model: ClinicModel, timeline: Timeline, found: FollowUpResult) -> LongRunLists:
    """A scenario's lists in the horizon, which were `found` already, and in the third year."""
    horizon, paths = model.horizon, replace(model.scoring, conditions=timeline.conditions)
    second, third = (add_months(horizon.start, months) - ONE_DAY for months in (24, 36))
    if horizon.end > second:  # then the year after the horizon stands for the third
        second, third = horizon.end, add_months(horizon.end + ONE_DAY, 12) - ONE_DAY
    later = count_follow_ups(paths.select(slice(THIRD_YEAR_PATHS)), timeline.slots, np.array([second, third]))
    return LongRunLists(
        follow_ups_due=found.due,
        overdue=found.overdue_at_end,
        still_waiting_year_3=estimate(later.waiting),
        follow_ups_due_year_3=estimate(later.due[:, -1]),
        overdue_year_3=estimate(later.overdue[:, -1]),
    )


def _tried(now: Situation, lever: Lever) -> TriedLever:
    model, plan, timeline = now.model, now.comparison.best, lever.scenario.timeline(now.model)
    is_the_plan = not timeline.changes_from(Timeline(plan.slots, model.conditions))
    results = plan.results if is_the_plan else simulate(model, timeline, now.baseline)
    return TriedLever(**vars(lever), results=results, more_slots=results.slots - now.baseline.slots)


def with_long_runs(model: ClinicModel, levers: Sequence[TriedLever]) -> tuple[TriedLever, ...]:
    """Levers that were tried on a model, each with its lists in the third year if there are follow-ups."""
    known: dict[int, LongRunLists] = {}

    def long_run(lever: TriedLever) -> LongRunLists | None:
        if (found := lever.results.follow_ups) is None:
            return None
        if id(found) not in known:  # a lever that cannot change the follow-ups shares the baseline's
            known[id(found)] = _long_run(model, lever.scenario.timeline(model), found)
        return known[id(found)]

    return tuple(replace(lever, long_run=long_run(lever)) for lever in levers)


def no_change_lever(results: Results) -> TriedLever:
    """No change, as a row to stand above the levers that were tried on top of a plan."""
    lever = Lever(scenario=Scenario(NO_CHANGE), effort=Effort.NO_NEW_SLOTS)
    return TriedLever(**vars(lever), results=results, more_slots=0)


def try_levers(now: Situation, has_changes: bool, with_clinical: bool = True) -> tuple[TriedLever, ...]:
    """The results of the baseline, and then of each lever that applies on top of it.

    The baseline is the plan if it `has_changes` from the clinic's files, and otherwise no change.
    """
    planned = f"{AS_PLANNED}, without the extra slots" if now.clinic.slots.extra else AS_PLANNED
    name = planned if has_changes else NO_CHANGE
    baseline = _tried(now, Lever(scenario=Scenario(name), effort=Effort.NO_NEW_SLOTS))
    levers = filter(None, (define(now) for define in LEVERS))
    return (
        baseline,
        *(_tried(now, lever) for lever in levers if with_clinical or lever.effort is not Effort.CLINICAL_DECISION),
    )
