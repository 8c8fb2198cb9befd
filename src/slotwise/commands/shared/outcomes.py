"""The few measures by which strategies and levers are set side by side."""

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.commands.shared.result import FollowUpResult, Results, TargetAttainment
from slotwise.commands.shared.verdicts import class_name, judged_by
from slotwise.model.estimates import estimate, estimates
from slotwise.simulation.attainment import are_met
from slotwise.simulation.scoring import MonthlyScores


def _effects(clinic: Clinic, scores: MonthlyScores) -> tuple[TargetAttainment, ...]:
    targets, chances = judged_by(clinic), are_met(scores.margins).mean(axis=0)
    values = np.hstack([scores.within, scores.list_worst]).T
    return tuple(
        TargetAttainment(
            priority=class_name(clinic.classes, m),
            target=str(target),
            measure="size" if target.share is None else "share",
            value=estimate(value),
            chance_met=float(chance),
        )
        for (m, target), value, chance in zip(targets.in_order, values, chances, strict=True)
    )


def outcome_of(clinic: Clinic, slots: int, scores: MonthlyScores, follow_ups: FollowUpResult | None) -> Results:
    return Results(
        slots=slots,
        attended_mean_days=estimate(scores.attended_wait_days),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
        effects=_effects(clinic, scores),
        waiting_by_month=estimates(scores.waiting_by_month),
        lists_by_month=tuple(map(estimates, scores.lists_by_month.swapaxes(0, 1))),
        follow_ups=follow_ups,
    )
