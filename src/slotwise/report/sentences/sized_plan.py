"""Sentences and warnings on the plan of dated actions that `size` sets out."""

from itertools import pairwise
from operator import itemgetter

from slotwise.commands.advice.concerns import is_clearly_longer
from slotwise.commands.advice.measures import judged_targets
from slotwise.commands.results.sizing import SizedKind, SizedPlan
from slotwise.commands.shared.phases import USUAL_STEP
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.display import number, percent
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.report.plan.words import more_or_fewer, targets_named

STEEP = 2 * USUAL_STEP
RUNS_UP = 0.1  # of the list at the start


def about_the_plan(result: RunResult, plan: SizedPlan) -> list[str]:
    """Sentences on the plan's targets, the actions that it leaves out, its follow-ups, and what to do with it."""
    said = [targets_named([goal.dated_name for goal in judged_targets(result.clinic)])]
    said += [f"It leaves out {listing(plan.left_out, quote=True)}."] if plan.left_out else []
    if more := round(sum(one.follow_ups_change for one in result.effect.contributions) if result.effect else 0):
        said.append(f"It brings {more_or_fewer(more, 'follow-up')} in the horizon.")
    if plan.reviewed:
        said.append(
            f"Its figures hold only if it is tracked each {plan.reviewed.every}, and the corrections are made. They "
            "can add up to half as many slots again, or take away a fifth."
        )
    elif result.effect:
        said.append(
            "Its slots have a margin in case the year goes badly. "
            f"A plan that is tracked needs less: see {setting('review')}."
        )
        said.append(f"For its daily rota, give actions.csv to plan as {setting('actions')}.")
    if not (result.clinic.actions.rows or plan.reviewed):
        said.append("capacity.csv and the other tables by strategy are for one level of slots throughout.")
    return said


def sized_plan_warnings(result: RunResult, plan: SizedPlan) -> list[str]:
    """Warnings of a step in slots that is hard to staff, and of a list that runs up before the end."""
    assert result.outlook
    found, months = list(plan.warnings), result.outlook.plan
    levels = [plan.usual_a_week or 0, *(one.slots_a_week for one in plan.stretches)]
    rise, one = max(
        zip((b - a for a, b in pairwise(levels)), plan.stretches, strict=True), default=(0, None), key=itemgetter(0)
    )
    if one and plan.usual_a_week and rise > STEEP * plan.usual_a_week:
        found.append(
            f"The step up on {display.date(one.start)} adds {percent(rise / plan.usual_a_week, 0)} of today's slots at "
            "once, which may be hard to staff. A later date for the target would ease that."
        )
    least, last = months.waiting.mean.min(), months.waiting.mean[-1]
    meets_the_targets = plan.kind is SizedKind.ACTIONS and not plan.lacking
    if meets_the_targets and is_clearly_longer(least, last) and last - least > RUNS_UP * months.opening:
        found.append(
            f"The list grows again, from {number(least)} to {number(last)} at the end, so the targets may not stay met "
            f"afterwards. To plan for that too, give a later {setting('end')}."
        )
    return found
