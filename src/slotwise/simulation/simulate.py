"""Simulating a scenario: from a clinic model and a timeline to results."""

from dataclasses import replace
from functools import partial

import numpy as np

from slotwise.common.reuse import Step
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import estimate, estimates
from slotwise.model.results import FollowUpResult, MonthlyFlows, Results, TargetAttainment, TargetCourse
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets, class_name
from slotwise.model.timeline import DailySlots, Timeline
from slotwise.reading.values.priorities import Classes
from slotwise.simulation.attainment import are_met, margins
from slotwise.simulation.follow_ups import FollowUpCounts, count_follow_ups
from slotwise.simulation.scoring import MonthlyScores, Scores, monthly, score
from slotwise.simulation.tally import FLOWS

SCORES = Step[tuple[Targets, Scores]](most_kept=6)
MONTHLY = Step[MonthlyScores](most_kept=32)
FOLLOW_UPS = Step[FollowUpResult](most_kept=64)
ONLY_FOR_FOLLOW_UPS = {"follow_up_slots", "more_follow_up_slots", "returns", "return_gaps"}


def reused_monthly(
    paths: SamplePaths, slots: DailySlots, weights: tuple[float, ...], targets: Targets
) -> MonthlyScores:
    """The monthly scores of these slots, from the active cache if it has them."""
    return paths.reused(MONTHLY, partial(monthly, paths, slots, weights, targets), slots, weights, targets)


def reused_score(paths: SamplePaths, slots: DailySlots, weights: tuple[float, ...], targets: Targets) -> Scores:
    """All the scores of these slots, from the active cache if it has them.

    The slow measures do not depend on the targets, so they are reused when only those differ.
    """
    made_for, scores = paths.reused(SCORES, lambda: (targets, score(paths, slots, weights, targets)), slots, weights)
    return scores if made_for == targets else replace(scores, **vars(reused_monthly(paths, slots, weights, targets)))


def follow_up_result(
    paths: SamplePaths, slots: DailySlots, scores: MonthlyScores | None = None
) -> FollowUpResult | None:
    """Sum up the follow-ups on these slots; None for a clinic without any.

    They are simulated, unless they share the slots and so are in the slots' `scores` already.
    """
    if paths.follow_ups is None:
        return None
    if scores and paths.follow_ups.are_shared:
        return _summed_up(FollowUpCounts.of(scores.shared_follow_ups, scores.still_waiting.sum(axis=1)))
    return paths.reused(FOLLOW_UPS, lambda: _summed_up(count_follow_ups(paths, slots, paths.horizon.month_ends)), slots)


def _summed_up(months: FollowUpCounts) -> FollowUpResult:
    return FollowUpResult(
        due=estimate(months.due.sum(axis=1)),
        seen=estimate(months.seen.sum(axis=1)),
        left_unseen=estimate(months.left_unseen.sum(axis=1)),
        overdue_at_end=estimate(months.overdue[:, -1]),
        due_by_month=estimates(months.due),
        seen_by_month=estimates(months.seen),
        overdue_by_month=estimates(months.overdue),
    )


def _attainment(classes: Classes, targets: Targets, scores: MonthlyScores) -> tuple[TargetAttainment, ...]:
    values, chances = np.hstack([scores.within, scores.list_worst]).T, are_met(scores.margins).mean(axis=0)
    return tuple(
        TargetAttainment(
            priority=class_name(classes, m),
            target=str(target),
            measure="size" if target.share is None else "share",
            value=estimate(value),
            chance_met=float(chance),
        )
        for (m, target), value, chance in zip(targets.in_order, values, chances, strict=True)
    )


def _courses(targets: Targets, scores: MonthlyScores) -> tuple[TargetCourse, ...]:
    within, lists = scores.seen_within_by_month, scores.lists_by_month
    by_month = [margins(targets, within[:, :, month], lists[:, :, month]) for month in range(lists.shape[2])]
    values, chances = np.hstack([within, lists]).swapaxes(0, 1), are_met(np.array(by_month)).mean(axis=1).T
    return tuple(TargetCourse(estimates(value), chance) for value, chance in zip(values, chances, strict=True))


def results_of(
    classes: Classes, targets: Targets, slots: int, scores: MonthlyScores, follow_ups: FollowUpResult | None
) -> Results:
    """Sum up each sample path's scores as means and ranges."""
    joined, attended, left_unseen = (estimates(scores.flows[:, :, flow]) for flow in FLOWS)
    return Results(
        slots=slots,
        attended_mean_days=estimate(scores.attended_wait_days),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
        attainment=_attainment(classes, targets, scores),
        flows=MonthlyFlows(joined, attended, left_unseen, estimates(scores.waiting_by_month)),
        waiting_by_month=estimates(scores.waiting_by_month.sum(axis=1)),
        targets_by_month=_courses(targets, scores),
        follow_ups=follow_ups,
    )


def simulate(model: ClinicModel, timeline: Timeline, no_change: Results | None = None) -> Results:
    """Simulate a timeline on the model's scoring paths, so that every scenario meets the same random numbers.

    Given the results of `no_change`, it does not simulate again what the timeline cannot have changed.
    """
    paths, slots = replace(model.scoring, conditions=timeline.conditions), timeline.slots
    changes = timeline.changes_from(model.timeline) if no_change else set()
    if no_change and not changes:
        return no_change
    share_slots = model.follow_ups is not None and model.follow_ups.are_shared
    if no_change and changes <= ONLY_FOR_FOLLOW_UPS and not share_slots:
        return replace(no_change, follow_ups=follow_up_result(paths, slots))
    scores = reused_monthly(paths, slots, model.weights, model.targets)
    # The order of booking decides who is seen but not how many, so it leaves the follow-ups as they are.
    if no_change and changes <= {"out_of_turn"}:
        follow_ups = no_change.follow_ups
    else:
        follow_ups = follow_up_result(paths, slots, scores)
    return results_of(model.classes, model.targets, int(slots.total[: model.horizon.days].sum()), scores, follow_ups)
