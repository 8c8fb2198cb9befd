"""How many more slots would meet a target that is missed."""

import math

from slotwise.commands.advice.advice import SlotsToTarget
from slotwise.commands.plan.levers import Situation
from slotwise.commands.shared.target_trials import TargetTrials
from slotwise.model.scenario import ScaleSlots
from slotwise.model.timeline import Timeline

STEP = 0.005  # of the slots


def slots_to_target(now: Situation) -> SlotsToTarget:
    """The fewest slots, added evenly to every day that may still change, with which every target is met."""
    model, days = now.model, now.model.horizon.days
    usual = max(model.timeline.slots.total[:days].sum(), 1)

    def with_more(steps: int) -> Timeline:
        return ScaleSlots(1 + STEP * steps, start=now.notice_ends).apply(model.timeline, model)

    ample = 12 * model.backlog.sum() + 3 * model.expected.sum()  # to clear the list in a month, and keep it so
    trials = TargetTrials(model, now.clinic.settings.confidence)
    steps = trials.least(with_more, guess=round(0.2 / STEP), most=math.ceil(ample / usual / STEP))
    return SlotsToTarget(None if steps is None else round(with_more(steps).slots.total[:days].sum() - usual))
