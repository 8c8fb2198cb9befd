"""A warning about the months ahead: slots that are paid for but not used."""

from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number
from slotwise.model.timeline import by_day

OF_THOSE_ADDED, OF_ALL = 0.25, 0.05  # the shares of a plan's slots that are worth a warning if they go unused


def unused_slots(result: RunResult) -> list[str]:
    """A warning if many of the slots that a plan adds would find nobody waiting."""
    effect, model = result.effect, result.model
    if not (effect and model) or model.parameters.headroom > 1:
        return []
    slots = effect.results.slots
    no_show = by_day(model.conditions.no_show, model.horizon.calendar_days, model.parameters.no_show).mean()
    if not result.sized_plan:
        slots, used = result.comparison.baseline.totals.slots, result.comparison.baseline.totals.utilization.mean
    elif model.follow_ups and model.follow_ups.are_shared:
        return []
    else:
        used = effect.results.flows.seen.mean.sum() / max(slots, 1)
    unused, added = slots * (1 - used / (1 - no_show)), slots - effect.no_change.slots
    if added <= 0 or unused < max(OF_THOSE_ADDED * added, OF_ALL * slots):
        return []
    remedy = (
        "They are its margin for a bad year, and tracking the plan would show when they can be given up."
        if result.sized_plan
        else "Fewer slots, or an earlier end to them, may do as well."
    )
    return [
        f"About {number(round(unused, -1))} of the plan's {slots:,} slots would go unused, as the list empties. "
        f"{remedy}"
    ]
