"""Simulating each lever alone, on the same sample paths."""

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


def _tried(now: Situation, lever: Lever, baseline: TriedLever | None = None) -> TriedLever:
    model, plan, timeline = now.model, now.comparison.best, lever.scenario.timeline(now.model)
    is_the_plan = not timeline.changes_from(Timeline(plan.slots, model.conditions))
    results = plan.results if is_the_plan else simulate(model, timeline, now.baseline)
    if baseline and results.follow_ups is baseline.results.follow_ups:
        long_run = baseline.long_run
    else:
        long_run = _long_run(model, timeline, results.follow_ups) if results.follow_ups else None
    return TriedLever(**vars(lever), results=results, more_slots=results.slots - now.baseline.slots, long_run=long_run)


def no_change_lever(model: ClinicModel, timeline: Timeline, results: Results) -> TriedLever:
    """No change, as a row to stand above the levers that were tried on top of a plan."""
    long_run = _long_run(model, timeline, results.follow_ups) if results.follow_ups else None
    lever = Lever(scenario=Scenario(NO_CHANGE), effort=Effort.NO_NEW_SLOTS)
    return TriedLever(**vars(lever), results=results, more_slots=0, long_run=long_run)


def try_levers(now: Situation, has_changes: bool) -> tuple[TriedLever, ...]:
    """The results of the baseline, and then of each lever that applies on top of it.

    The baseline is the plan if it `has_changes` from the clinic's files, and otherwise no change.
    """
    planned = f"{AS_PLANNED}, without the extra slots" if now.clinic.slots.extra else AS_PLANNED
    name = planned if has_changes else NO_CHANGE
    baseline = _tried(now, Lever(scenario=Scenario(name), effort=Effort.NO_NEW_SLOTS))
    levers = filter(None, (define(now) for define in LEVERS))
    return (baseline, *(_tried(now, lever, baseline) for lever in levers))
