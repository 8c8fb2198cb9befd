"""The first screen of many lists when the user has set out a plan for any of them."""

from collections import defaultdict
from typing import Any

import pandas as pd

from slotwise.commands.advice.precision import Unit
from slotwise.commands.lists.command import ListsRun
from slotwise.commands.results.outlook import Contribution, Outlook
from slotwise.common.arrays import Floats
from slotwise.common.display import month, number, percent
from slotwise.common.phrases import listing, plural
from slotwise.model.estimates import Estimate
from slotwise.model.trajectory import Trajectory
from slotwise.report.charts import Chart, Line, lines_over_time
from slotwise.report.first_screen.chart import CHANGED, NO_CHANGE
from slotwise.report.first_screen.plan import added_together, by_scheme, contribution_bars, plan_figure, start_marks
from slotwise.report.layout import Bars, Figure
from slotwise.report.lists.trajectory import lists_within, total_actual
from slotwise.report.palette import REAL
from slotwise.report.plan.words import cost_sentence, name_of
from slotwise.report.sentences.long_horizons import over_months

LISTS_NAMED = 3


def planned_outlook(run: ListsRun[Any]) -> tuple[Trajectory, Trajectory] | None:
    """The total's months with no change and under the plan; None unless some list has a plan."""
    outlook: Outlook | None = run.outlook if run.effects and run.whole.command == "plan" else None
    return (outlook.no_change, outlook.plan) if outlook and outlook.no_change else None


def _currency(run: ListsRun[Any]) -> str:
    return next((one.currency for one in run.total.lists if one.currency), "")


def _on_target(run: ListsRun[Any]) -> tuple[int, int]:
    """The number of lists that meet their targets with no change, and under the plan."""
    lists = run.total.lists
    return sum(one.is_met_with_no_change for one in lists), sum(one.reach is None or one.reach.is_met for one in lists)


def planned_headline(run: ListsRun[Any], no_change: Trajectory, plan: Trajectory) -> str:
    """How many lists the plan brings to their targets, when, and at what cost."""
    (before, after), lists = _on_target(run), run.total.lists
    months = [one.reach.month for one in lists if one.reach and one.reach.is_met and one.reach.month is not None]
    when = month(max(months) if after == len(lists) and len(months) == after else plan.months[-1])
    shares = [percent(own.within_target.mean[-1], 0) for own in (plan, no_change)]
    count = f"{after or 'none'} of {plural(len(lists), 'list')}"
    reach = f"{count} {'reaches' if after < 2 else 'reach'} the target by {when}"
    against = "as" if before == after else f"against {before or 'none'}"
    cost = cost_sentence(list(run.effects.values()), _currency(run), over_months(len(plan.months)))
    return (
        f"With the plan, {reach}, {against} with no change. In all, expect {shares[0]} "
        f"{lists_within(run).lower()} at the end, against {shares[1]}. {cost}"
    )


def _at_the_end(label: str, unit: Unit, before: Estimate[Floats], after: Estimate[Floats]) -> Figure:
    ends = (Estimate(*(float(values[-1]) for values in vars(own).values())) for own in (before, after))
    return plan_figure(label, unit, *ends)


def planned_figures(run: ListsRun[Any], no_change: Trajectory, plan: Trajectory) -> list[Figure]:
    """The total's figures under the plan, each beside that with no change."""
    before, after = _on_target(run)
    return [
        Figure("Lists on target", f"{after:,} of {len(run.total.lists):,}", with_no_change=number(before)),
        _at_the_end(lists_within(run), Unit.SHARE, no_change.within_target, plan.within_target),
        _at_the_end("Waiting at the end", Unit.PEOPLE, no_change.waiting, plan.waiting),
        Figure("Slots", number(plan.slots.sum()), with_no_change=number(no_change.slots.sum())),
    ]


def _parts(run: ListsRun[Any]) -> list[tuple[Contribution, str]]:
    """Each part of the plan, added up over the lists that have it, with their names."""
    alike: dict[object, list[tuple[str, Contribution]]] = defaultdict(list)
    for name, effect in run.effects.items():
        for one in by_scheme(effect.contributions):
            alike[name_of(one), one.part].append((name, one))
    found = []
    for own in alike.values():
        added = added_together([one for _, one in own])
        is_for_all = len(own) == len(run.total.lists)
        found.append((added, "Each list" if is_for_all else listing((name for name, _ in own), LISTS_NAMED)))
    return sorted(found, key=lambda part: getattr(part[0].part, "number", 0))


def planned_bars(run: ListsRun[Any]) -> Bars:
    """What each action contributes to the total, and costs."""
    return contribution_bars(_parts(run), _currency(run), within="")


def planned_chart(run: ListsRun[Any], no_change: Trajectory, plan: Trajectory) -> Chart:
    """The total's share within target, under the plan and with no change, with the start of each action."""
    ends = pd.DatetimeIndex(plan.months) + pd.offsets.MonthEnd()
    real, share = 100 * total_actual(run).within_target.dropna(), plan.within_target
    real.index = pd.DatetimeIndex(real.index) + pd.offsets.MonthEnd()

    def ahead(values: Floats | None) -> pd.Series:
        return pd.concat([real[real.index < ends[0]].tail(1), 100 * pd.Series(values, ends)])

    lines = [
        Line("real", REAL, real),
        Line("plan", CHANGED, ahead(share.mean), "dashed"),
        Line("80% range", CHANGED, ahead(share.low), upper=ahead(share.high)),
        Line("no change", NO_CHANGE, ahead(no_change.within_target.mean), "long"),
    ]
    required = {one.reach.goal.target.share for one in run.total.lists if one.reach and one.reach.goal.is_on(plan.wait)}
    target = 100 * (required.pop() or 0) if len(required) == 1 else None
    marks = start_marks([one for one, _ in _parts(run)])
    return lines_over_time(f"% of all lists {lists_within(run).lower()}", lines, target, marks)
