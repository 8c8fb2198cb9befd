"""Warnings about the months ahead: slots that are paid for but not used, and a jump from the last real month."""

import pandas as pd

from slotwise.commands.results.outlook import Outlook
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number
from slotwise.model.timeline import by_day

OF_THOSE_ADDED, OF_ALL = 0.25, 0.05  # the shares of a plan's slots that are worth a warning if they go unused
FEWEST_LONG_WAITERS, HALF = 10, 0.5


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


def long_waiters_vanish(outlook: Outlook | None, actual: pd.DataFrame | None) -> tuple[float, float] | None:
    """Those over 52 weeks in the last real month and in the first with no change, if they fall unlike of late.

    The model has one booking order for all waits, so it can see a few very long waiters sooner than the clinic does.
    """
    if not (outlook and outlook.no_change) or actual is None or "over_52_weeks" not in actual or len(actual) < 2:
        return None
    (before, last), first = actual.over_52_weeks.iloc[-2:], outlook.no_change.over_52_weeks.mean[0]
    is_sudden = last - first >= FEWEST_LONG_WAITERS and first < HALF * last and last >= HALF * before
    return (last, first) if is_sudden else None


def sudden_fall(outlook: Outlook | None, actual: pd.DataFrame | None) -> list[str]:
    """A warning if those waiting over 52 weeks fall sharply in the first month, though nothing changes."""
    if (fall := long_waiters_vanish(outlook, actual)) is None:
        return []
    return [
        f"With no change, those waiting over 52 weeks fall from {number(fall[0])} to {number(fall[1])} in the first "
        "month. The model sees its longest waiters sooner than this clinic has, so do not submit that figure."
    ]
