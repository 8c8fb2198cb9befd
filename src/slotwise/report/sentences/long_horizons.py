"""What must be said of a horizon over a year, so that its totals are not taken for one year's."""

import numpy as np

from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number, sentence_list
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.workdays.calendar import add_months
from slotwise.workdays.horizon import Horizon


def _months(horizon: Horizon) -> int:
    return round(12 * years_in(horizon))


def over_its_length(horizon: Horizon) -> str:
    """The words to put after a total for the horizon, such as " over 3 years"; none for a year or less."""
    return over_months(max(_months(horizon), 12), always=True) if len(horizon.anniversaries) else ""


def over_months(months: int, always: bool = False) -> str:
    """The words to put after a total for so many months; none for a year or less, unless `always`."""
    if months <= 12 and not always:
        return ""
    return f" over {plural(months, 'month') if months % 12 else plural(months // 12, 'year')}"


def long_horizon_warnings(result: RunResult) -> list[str]:
    """Warnings that the slots are totals for several years, and that no year after the first has been tested.

    A year's slots that were spread over several by mistake would give a very wrong answer, so it gives the yearly rate.
    """
    horizon, terms, best = result.horizon, result.clinic.slots, result.comparison.best
    if not (terms.keeps_years and (over := over_its_length(horizon))):
        return []
    years = _months(horizon) / 12
    slots, referrals = (number(total / years) for total in (best.totals.slots, result.comparison.demand))
    totals = f"Slots and costs are totals{over}: the plan has {slots} slots a year, for {referrals} referrals a year."
    if terms.period_in(horizon) == "year":
        by_year = np.bincount(terms.period_labels(horizon), best.plan)
        totals += f" Each year keeps its own: {sentence_list(list(map(number, by_year)))}."
    untested = (
        "Only a first year can be tested, so trust the later ones less. They assume that the forecast trend, "
        f"or any {setting('growth')}, goes on."
    )
    return [totals] if result.accuracy else [untested] if result.sized_plan else [totals, untested]


def long_run_year(horizon: Horizon) -> str:
    """The name of the later year in which the levers' effect on follow-ups is shown."""
    return "third year" if horizon.end < add_months(horizon.start, 24) else "year after the horizon"
