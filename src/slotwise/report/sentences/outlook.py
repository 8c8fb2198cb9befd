"""A warning about the months ahead: slots that are paid for but not used."""

from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number
from slotwise.model.timeline import by_day

OF_THOSE_ADDED, OF_ALL = 0.25, 0.05  # the shares of a plan's slots that are worth a warning if they go unused


def unused_slots(result: RunResult) -> list[str]:
    """A warning if many of the slots that a plan adds would find nobody waiting."""
    effect, model, totals = result.effect, result.model, result.comparison.baseline.totals
    if not (effect and model) or model.parameters.headroom > 1:
        return []
    no_show = by_day(model.conditions.no_show, model.horizon.calendar_days, model.parameters.no_show).mean()
    unused = totals.slots * (1 - totals.utilization.mean / (1 - no_show))
    added = totals.slots - effect.no_change.slots
    if added <= 0 or unused < max(OF_THOSE_ADDED * added, OF_ALL * totals.slots):
        return []
    return [
        f"About {number(round(unused, -1))} of the plan's {totals.slots:,} slots would go unused, as the list empties. "
        "Fewer, or an earlier end, may do as well."
    ]
